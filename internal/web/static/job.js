import { call, download, ended, poll } from "./api.js";
import { chart } from "./chart.js";
import { button, element, guarded, show, table, warningList } from "./dom.js";
import { MapView } from "./map.js";
import { read } from "./solution.js";

/** @typedef {{objective: number | null, bound: number | null, gap: number | null, elapsed_s: number}} Progress */

/** @type {Record<string, string>} */
const verdicts = {
  optimal: "Proven optimal", feasible: "Best found, not proven optimal", infeasible: "No plan is allowed",
  unbounded: "Further away is always better", unknown: "Stopped before it found a plan",
};

/** @param {Progress[]} trace @returns {Node} */
const convergence = (trace) => chart("seconds", [
  { name: "objective", points: trace.map((p) => [p.elapsed_s, p.objective]) }, { name: "bound", points: trace.map((p) => [p.elapsed_s, p.bound]) }]);

/** @param {Progress | null} p @returns {unknown[][]} */
const standing = (p) => [["Objective", p?.objective], ["Bound", p?.bound], ["Gap", p?.gap]];

/** @param {HTMLElement} page @param {string} id @param {AbortSignal} signal @returns {Promise<void>} */
export async function showJob(page, id, signal) {
  const path = `/v1/jobs/${id}`;
  let job = await poll(`${path}?include=result`, signal);
  const [mapBox, summary, trial, details, history] = ["map", "summary", "trial", "details", "history"].map((name) => element("section", { id: name }));
  const figures = element("div"), heading = element("h2", { ariaLive: "polite" });
  trial.ariaLive = "polite";
  summary.append(heading, figures, button("Cancel", () => call("POST", `${path}/cancel`)));
  page.append(element("h1", {}, job.name || job.type), element("div", { className: "columns" }, element("div", {}, mapBox, history), element("div", {}, summary, trial, details)));
  /** @type {Progress[]} */
  let trace = [];
  while (!ended(job.status)) {
    if (job.progress && job.progress.elapsed_s !== trace.at(-1)?.elapsed_s) trace.push(job.progress);
    if (trace.length > 400) trace = trace.filter((_, k) => k % 2 === 0);
    heading.textContent = job.status === "queued" ? "Waiting for a worker" : "Solving";
    figures.replaceChildren(table([], [...standing(job.progress), ["Seconds", job.progress?.elapsed_s]]));
    history.replaceChildren(element("h2", {}, "Convergence"), convergence(trace));
    job = await poll(`${path}?wait=0.3&include=result`, signal);
  }
  const result = job.result, scene = await poll(`${path}/map`, signal);
  const reading = result?.solution && read(job.type, result.solution, scene);
  const map = new MapView(scene, reading?.heatName ?? "", (box) => call("GET", `${path}/map?box=${encodeURIComponent(box.join())}`), (x, y) => guarded(() => score([x, y]))());
  map.marks = reading?.marks ?? [];
  mapBox.append(map.node);
  heading.textContent = result ? verdicts[result.outcome] : `The job ${job.error ? `failed: ${job.error}` : "was cancelled"}`;
  summary.replaceChildren(heading);
  history.replaceChildren();
  if (!result) return;
  summary.append(table([], [...reading?.facts ?? [], ...standing(result), ["Method", `${result.method}, stopped by ${result.stopped_by.replace("_", " ")}`],
    ["Time", `${show(result.metrics.solve_s, 2)} s, after ${show(result.metrics.queue_s, 2)} s in the queue`]]), ...warningList(result.warnings),
  element("p", { className: "note" }, "Download"), ...["JSON", "GeoJSON", "CSV", "SVG"].map((name) =>
    button(name, () => download(`${path}/result?format=${name.toLowerCase()}`, `result.${name.toLowerCase()}`))));
  history.append(element("h2", {}, "Convergence"), convergence(result.trace));
  details.append(...reading?.details ?? []);
  details.oninput = () => map.redraw();

  /** @param {number[]} location @returns {Promise<void>} */
  async function score(location) {
    if (!reading?.moved) throw new Error("This result has no new facility to move.");
    const evaluation = await call("POST", `${path}/evaluate`, JSON.stringify(reading.moved(location)));
    /** @type {[string, number, number][]} */
    const rows = evaluation.solution ? reading.compare?.(evaluation) ?? [["Objective", evaluation.objective, result.objective]] : [];
    map.marks = [...reading.marks, { role: "trial", location }];
    map.redraw();
    trial.replaceChildren(element("h2", {}, `Your site at ${show(location)}`),
      table(["", "Here", "Against the best"], rows.map(([name, here, best]) => [name, here, here - best])), ...warningList(evaluation.violations));
  }
}
