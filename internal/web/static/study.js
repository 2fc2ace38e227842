import { call, download, ended, poll } from "./api.js";
import { chart } from "./chart.js";
import { button, element, show, table, twoColumns } from "./dom.js";

/** How long the server holds each poll, which sets how often the study is redrawn. */
const pollSeconds = 1;

/**
 * @param {any[]} scenarios
 * @returns {HTMLElement}
 */
function scenarioTable(scenarios) {
  const rows = scenarios.map((scenario) => {
    const link = element("a", { href: `#/jobs/${scenario.job}` }, scenario.name);
    const caveat = scenario.base_plan_feasible === false ? " (not allowed)" : "";
    const basePlan = show(scenario.base_plan_objective) + caveat;
    return [link, scenario.outcome ?? scenario.status, scenario.objective, basePlan];
  });
  return table(["Scenario", "Outcome", "Its own optimum", "The base plan there"], rows);
}

/**
 * @param {any[]} scenarios
 * @returns {HTMLElement}
 */
function scenarioChart(scenarios) {
  /** @type {import("./chart.js").Series[]} */
  const series = [
    {
      name: "its own optimum",
      points: scenarios.map((scenario, k) => [k, scenario.objective]),
    },
    {
      name: "the base plan, where allowed",
      points: scenarios.map((scenario, k) => [k, scenario.base_plan_feasible ? scenario.base_plan_objective : null]),
    },
  ];
  return chart("scenario", series, scenarios.map((scenario) => scenario.name));
}

/**
 * @param {HTMLElement} page
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
export async function showStudy(page, id, signal) {
  const path = `/v1/studies/${id}`;
  let study = await poll(path, signal);
  const heading = element("h2", { ariaLive: "polite" });
  const cancel = button("Cancel", () => call("POST", `${path}/cancel`));
  const save = button("Download CSV", () => download(`${path}?format=csv`, "study.csv"));
  const list = element("div");
  const summary = element("section", {}, heading, cancel, save, list);
  const picture = element("section");
  page.append(element("h1", {}, study.name || study.type), twoColumns(summary, picture));
  for (;;) {
    /** @type {any[]} */
    const scenarios = study.scenarios;
    const done = scenarios.filter((scenario) => ended(scenario.status));
    heading.textContent = `${done.length} of ${scenarios.length} scenarios ended (${study.status})`;
    list.replaceChildren(scenarioTable(scenarios));
    picture.replaceChildren(element("h2", {}, "Objective by scenario"), scenarioChart(scenarios));
    if (ended(study.status)) break;
    study = await poll(`${path}?wait=${pollSeconds}`, signal);
  }
  cancel.remove();
}
