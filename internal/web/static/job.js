import { call, download, ended, poll } from "./api.js";
import { chart } from "./chart.js";
import { button, element, guarded, note, show, table, twoColumns, warningList } from "./dom.js";
import { MapView } from "./map.js";
import { read } from "./solution.js";

/**
 * @typedef {object} Progress
 * @property {number | null} objective
 * @property {number | null} bound
 * @property {number | null} gap
 * @property {number} elapsed_s
 * @property {number} [routed] the share of a network's routes that are found
 */
/** @typedef {import("./solution.js").Reading} Reading */

/** @type {Record<string, string>} */
const verdicts = {
  optimal: "Proven optimal",
  feasible: "Best found, not proven optimal",
  infeasible: "No plan is allowed",
  unbounded: "Further away is always better",
  unknown: "Stopped before it found a plan",
};

const formats = ["JSON", "GeoJSON", "CSV", "SVG"];
/** How long the server holds each poll, which sets how often the progress is redrawn. */
const pollSeconds = 0.3;
/** A longer trace drops every other point, since the chart is only about so many pixels wide. */
const longestTrace = 400;
/** Times vary from run to run, so more digits would be noise. */
const timeDigits = 2;

/**
 * @param {Progress | null} progress
 * @returns {unknown[][]}
 */
const progressRows = (progress) => [
  ["Objective", progress?.objective],
  ["Bound", progress?.bound],
  ["Gap", progress?.gap],
];

/** The parts of the page that show one job. */
class JobView {
  heading = element("h2", { ariaLive: "polite" });
  mapBox = element("section", { id: "map" });
  history = element("section", { id: "history" });
  summary = element("section", { id: "summary" });
  trial = element("section", { id: "trial", ariaLive: "polite" });
  details = element("section", { id: "details" });

  /** @param {string} path the job's */
  constructor(path) {
    this.path = path;
    const left = element("div", {}, this.mapBox, this.history);
    const right = element("div", {}, this.summary, this.trial, this.details);
    this.node = twoColumns(left, right);
  }

  /**
   * Shows the progress until the job has ended, and returns the job as it is then.
   * @param {any} job
   * @param {AbortSignal} signal
   * @returns {Promise<any>}
   */
  async follow(job, signal) {
    const figures = element("div");
    const cancel = button("Cancel", () => call("POST", `${this.path}/cancel`));
    this.summary.append(this.heading, figures, cancel);
    /** @type {Progress[]} */
    let trace = [];
    while (!ended(job.status)) {
      const isNew = job.progress && job.progress.elapsed_s !== trace.at(-1)?.elapsed_s;
      if (isNew) trace.push(job.progress);
      if (trace.length > longestTrace) trace = trace.filter((_, k) => k % 2 === 0);
      this.heading.textContent = job.status === "queued" ? "Waiting for a worker" : "Solving";
      const routed = job.progress?.routed;
      if (routed) this.heading.textContent = `Finding routes: ${Math.round(100 * routed)} %`;
      figures.replaceChildren(table([], [...progressRows(job.progress), ["Seconds", job.progress?.elapsed_s]]));
      this.showTrace(trace);
      job = await poll(`${this.path}?wait=${pollSeconds}&include=result`, signal);
    }
    return job;
  }

  /** @param {Progress[]} trace */
  showTrace(trace) {
    const convergence = chart("seconds", [
      { name: "objective", points: trace.map((progress) => [progress.elapsed_s, progress.objective]) },
      { name: "bound", points: trace.map((progress) => [progress.elapsed_s, progress.bound]) },
    ]);
    this.history.replaceChildren(element("h2", {}, "Convergence"), convergence);
  }

  /**
   * Shows a job that has ended, with or without a result.
   * @param {any} job
   * @param {import("./paint.js").Scene} scene
   */
  showEnd(job, scene) {
    const result = job.result;
    /** @type {Reading | undefined} */
    const reading = result?.solution && read(job.type, result.solution, scene);
    const refine = (/** @type {number[]} */ box) =>
      call("GET", `${this.path}/map?box=${encodeURIComponent(box.join())}`);
    /** @type {MapView} */
    const map = new MapView(scene, reading?.heatName ?? "", refine, (x, y) => {
      const score = guarded(() => this.showTrial([x, y], result, reading, map));
      return score();
    });
    map.marks = reading?.marks ?? [];
    this.mapBox.append(map.node);
    this.summary.replaceChildren(this.heading);
    if (!result) {
      this.heading.textContent = job.error ? `The job failed: ${job.error}` : "The job was cancelled";
      this.history.replaceChildren();
      return;
    }
    this.showSummary(result, reading?.facts ?? []);
    if (job.error) this.heading.textContent = `The job failed: ${job.error}. This is its best plan`;
    this.showTrace(result.trace);
    this.details.append(...reading?.details ?? []);
    this.details.oninput = () => map.redraw(); // A control among the details may move a mark.
  }

  /**
   * @param {any} result
   * @param {unknown[][]} facts
   */
  showSummary(result, facts) {
    const solving = show(result.metrics.solve_s, timeDigits);
    const waiting = show(result.metrics.queue_s, timeDigits);
    const rows = [
      ...facts,
      ...progressRows(result),
      ["Method", `${result.method}, stopped by ${result.stopped_by.replace("_", " ")}`],
      ["Time", `${solving} s, after ${waiting} s in the queue`],
    ];
    const downloads = formats.map((name) => {
      const format = name.toLowerCase();
      return button(name, () => download(`${this.path}/result?format=${format}`, `result.${format}`));
    });
    this.heading.textContent = verdicts[result.outcome];
    this.summary.append(table([], rows), ...warningList(result.warnings), note("Download"), ...downloads);
  }

  /**
   * Scores a site that the user has picked, and compares it with the best.
   * @param {number[]} location
   * @param {any} result
   * @param {Reading | undefined} reading
   * @param {MapView} map
   * @returns {Promise<void>}
   */
  async showTrial(location, result, reading, map) {
    if (!reading?.moved) throw new Error("This result has no new facility to move.");
    const evaluation = await call("POST", `${this.path}/evaluate`, JSON.stringify(reading.moved(location)));
    /** @type {[string, number, number][]} */
    let figures = [];
    if (evaluation.solution) {
      figures = reading.compare?.(evaluation) ?? [["Objective", evaluation.objective, result.objective]];
    }
    map.marks = [...reading.marks, { role: "trial", location }];
    map.redraw();
    const rows = figures.map(([name, here, best]) => [name, here, here - best]);
    this.trial.replaceChildren(
      element("h2", {}, `Your site at ${show(location)}`),
      table(["", "Here", "Against the best"], rows),
      ...warningList(evaluation.violations));
  }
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
  const view = new JobView(path);
  page.append(element("h1", {}, job.name || job.type), view.node);
  job = await view.follow(job, signal);
  const scene = await poll(`${path}/map`, signal);
  view.showEnd(job, scene);
}
