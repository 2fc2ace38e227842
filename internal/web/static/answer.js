import { chart } from "./chart.js";
import { element, field, folded, note, section, table } from "./dom.js";
import { counted, show } from "./words.js";

/** @typedef {import("./types.js").Summary} Summary */
/** @typedef {import("./types.js").Progress} Progress */

/** The digits that show a relative gap of 1e-6. */
const proofDigits = 8;

/**
 * @param {Summary["figures"]} figures
 * @returns {HTMLElement}
 */
export const figureCards = (figures) =>
  element(
    "div",
    { className: "figures" },
    ...figures.map(({ label, text, unit }) =>
      element("div", {}, label, element("b", {}, text), element("small", {}, text.endsWith(` ${unit}`) ? "" : unit)),
    ),
  );

/**
 * @param {Summary} summary
 * @returns {HTMLElement[]}
 */
export const tableSections = ({ tables }) =>
  tables.map(({ title, columns, rows, total }) => {
    const cut = `These are the first ${rows.length} of ${counted(total, "row")}. The workbook has all.`;
    return section(title, table(columns, rows), total > rows.length ? note(cut) : "");
  });

/**
 * Shows a summary's chart. If its points are plans on the map, one can be chosen.
 * @param {Summary} summary
 * @param {(plan: number) => void} choose
 * @returns {HTMLElement}
 */
export function chartSection({ chart: given, marks }, choose) {
  if (!given) return element("section");
  const points = given.points ?? [];
  if (!marks.some(({ role }) => role === "front"))
    return section(given.title, chart(given, [{ name: given.y, points }]));
  const chosen = note("");
  const slider = element("input", { type: "range", min: "0", max: String(points.length - 1) });
  const onPick = (/** @type {number} */ plan) => {
    const { name, x, y } = points[plan];
    slider.value = String(plan);
    chosen.textContent = `${name}. ${given.x}: ${show(x, 4)}. ${given.y}: ${show(y, 4)}.`;
    choose(plan);
  };
  slider.oninput = () => onPick(Number(slider.value));
  return section(
    given.title,
    chart(given, [{ name: given.y, points, onPick }]),
    field("Ring a plan on the map", slider),
    chosen,
  );
}

/**
 * @param {Progress[]} trace
 * @returns {HTMLElement}
 */
export const convergence = (trace) =>
  chart({ x: "Seconds", y: "Objective" }, [
    { name: "best plan so far", joined: true, points: trace.map(({ elapsed_s: x, objective: y }) => ({ x, y })) },
    { name: "bound", joined: true, points: trace.map(({ elapsed_s: x, bound: y }) => ({ x, y })) },
  ]);

/**
 * @param {Summary} summary
 * @param {any} result
 * @returns {HTMLElement} the assumptions, the data and the proof, each folded away
 */
export function background(summary, result) {
  const facts = (/** @type {Summary["data"]} */ list) =>
    table(
      [],
      list.map(({ label, text }) => [label, text]),
    );
  const { solve_s: solving, queue_s: waiting } = result.metrics;
  const numbers = table(
    [],
    [
      ["Objective", show(result.objective, proofDigits)],
      ["Bound", show(result.bound, proofDigits)],
      ["Gap", show(result.gap, 2)],
      ["Method", `${result.method}, stopped by ${result.stopped_by.replace("_", " ")}`],
      ["Time", `${show(solving, 2)} s, after ${show(waiting, 2)} s in the queue`],
    ],
  );
  const caveats = element("ul", {}, ...summary.caveats.map((caveat) => element("li", {}, caveat)));
  const proof = folded(
    "Proof",
    element("p", {}, summary.proof),
    element("h3", {}, "What it does not cover"),
    caveats,
    numbers,
    convergence(result.trace),
  );
  proof.id = "proof";
  return element(
    "section",
    {},
    folded("Assumptions", facts(summary.assumptions)),
    folded("Data", facts(summary.data)),
    proof,
  );
}
