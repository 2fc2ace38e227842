import { background, chartSection, convergence, figureCards, tableSections } from "./answer.js";
import { call, download, ended, poll } from "./api.js";
import { button, element, note, table, twoColumns, warningList } from "./dom.js";
import { MapView } from "./map.js";
import { adopt, questions, useFit } from "./questions.js";
import { sweepSection } from "./sweep.js";
import { Trials } from "./trials.js";
import { show } from "./words.js";

/** @typedef {import("./types.js").Summary} Summary */

const formats = { html: "Report", xlsx: "Excel", geojson: "GeoJSON", csv: "CSV", svg: "Picture", json: "JSON" };
/** How long the server holds each poll, which sets how often the progress is redrawn. */
const pollSeconds = 0.3;
/** A longer trace drops every other point, since the chart is only about so many pixels wide. */
const longestTrace = 400;

/**
 * Shows the progress until the job has ended, and returns the job as it is then.
 * @param {HTMLElement} box
 * @param {any} job
 * @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
async function follow(box, job, signal) {
  const heading = element("h2", { ariaLive: "polite" });
  const progress = element("div");
  const stop = button("Stop, and keep the best so far", () => call("POST", job.links.cancel));
  box.replaceChildren(heading, stop, progress);
  /** @type {import("./types.js").Progress[]} */
  let trace = [];
  while (!ended(job.status)) {
    const { elapsed_s: elapsed, gap, routed } = job.progress ?? {};
    if (job.progress && elapsed !== trace.at(-1)?.elapsed_s) trace.push(job.progress);
    if (trace.length > longestTrace) trace = trace.filter((_, k) => k % 2 === 0);
    const doing = routed ? `Finding routes: ${Math.round(100 * routed)} %` : "Solving";
    heading.textContent = job.status === "queued" ? "Waiting for a worker" : doing;
    const within = typeof gap === "number" ? `${show(100 * gap, 2)} %` : "–";
    const rows = [
      ["Seconds", show(elapsed, 2)],
      ["The best plan so far is proven to within", within],
    ];
    progress.replaceChildren(table([], rows), convergence(trace));
    job = await poll(`${job.links.self}?wait=${pollSeconds}&include=result`, signal);
  }
  return job;
}

/**
 * @param {string} text
 * @param {any} job
 * @param {(submission: any) => void} prepare makes the draft from the job's submission
 * @returns {HTMLButtonElement}
 */
const formButton = (text, job, prepare) =>
  button(text, async () => {
    prepare(await call("GET", job.links.problem));
    location.hash = "#/";
  });

/**
 * @param {any} job
 * @returns {HTMLElement}
 */
function actions(job) {
  const tools = element("div", { className: "tools" }, formButton("Edit and run again", job, adopt));
  const fit = job.type === "calibration" && job.result?.solution;
  if (fit) {
    const use = formButton("Use this fit to choose sites", job, (given) => useFit(given, fit, "maximum-capture"));
    use.className = "primary";
    tools.prepend(use);
  }
  if (!job.result) return tools;
  const downloads = Object.entries(formats).map(([format, text]) =>
    button(text, () => download(`${job.links.result}?format=${format}`, `${job.name || job.type}.${format}`)),
  );
  tools.append(element("span", { className: "downloads" }, "Download: ", ...downloads));
  return tools;
}

/**
 * Adds the map, with what the user can try beside it.
 * @param {any} job
 * @param {Summary} summary
 * @param {import("./types.js").Scene} scene
 * @returns {HTMLElement}
 */
function workspace(job, summary, scene) {
  const question = questions[job.type];
  const map = new MapView(scene, summary.marks);
  map.refine = (box) => call("GET", `${job.links.self}/map?box=${encodeURIComponent(box.join())}`);
  const hasPlan = job.result.solution && (question.moved || question.candidates);
  const trials = hasPlan ? new Trials(job, summary, map, question.moved) : undefined;
  const beside = element(
    "div",
    {},
    chartSection(summary, (plan) => trials?.ring(plan)),
    trials?.node ?? "",
    sweepSection(job.links.self, question),
  );
  return scene.layers.length || scene.outlines.length
    ? twoColumns(element("section", { id: "map" }, map.node), beside)
    : beside;
}

/**
 * @param {HTMLElement} page
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
export async function showJob(page, id, signal) {
  const path = `/v1/jobs/${id}`;
  let job = await poll(`${path}?include=result`, signal);
  const answer = element("section", { id: "answer" });
  page.append(element("h1", {}, job.name || questions[job.type].text), answer);
  job = await follow(answer, job, signal);
  if (!job.result) {
    const text = job.error ? `The job failed: ${job.error}` : "The job was cancelled";
    answer.replaceChildren(element("h2", {}, text), actions(job));
    return;
  }
  const scene = poll(`${path}/map`, signal);
  scene.catch(() => {}); // It is awaited below, unless the summary fails first.
  /** @type {Summary} */
  const summary = await poll(`${path}/summary`, signal);
  const verdict = element("span", { className: `verdict ${job.result.outcome}` }, summary.verdict);
  const failure = job.error ? [`the job failed: ${job.error}; this is its best plan`] : [];
  answer.replaceChildren(
    element("p", { className: "headline", role: "status" }, summary.headline || summary.proof, " ", verdict),
    figureCards(summary.figures),
    ...warningList([...failure, ...summary.warnings]),
    actions(job),
  );
  const waiting = element("section", {}, note("Drawing the map…"));
  page.append(waiting, ...tableSections(summary), background(summary, job.result));
  waiting.replaceWith(workspace(job, summary, await scene));
}
