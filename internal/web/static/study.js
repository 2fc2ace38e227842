import { call, download, ended, poll } from "./api.js";
import { chart } from "./chart.js";
import { button, element, show, table } from "./dom.js";

/** @param {HTMLElement} page @param {string} id @param {AbortSignal} signal @returns {Promise<void>} */
export async function showStudy(page, id, signal) {
  const path = `/v1/studies/${id}`, list = element("div"), picture = element("section"), heading = element("h2", { ariaLive: "polite" });
  const cancel = button("Cancel", () => call("POST", `${path}/cancel`));
  let study = await poll(path, signal);
  page.append(element("h1", {}, study.name || study.type), element("div", { className: "columns" },
    element("section", {}, heading, cancel, button("Download CSV", () => download(`${path}?format=csv`, "study.csv")), list), picture));
  for (; ; study = await poll(`${path}?wait=1`, signal)) {
    /** @type {any[]} */
    const rows = study.scenarios;
    heading.textContent = `${rows.filter((row) => ended(row.status)).length} of ${rows.length} scenarios ended (${study.status})`;
    list.replaceChildren(table(["Scenario", "Outcome", "Its own optimum", "The base plan there"], rows.map((row) => [
      element("a", { href: `#/jobs/${row.job}` }, row.name), row.outcome ?? row.status, row.objective,
      show(row.base_plan_objective) + (row.base_plan_feasible === false ? " (not allowed)" : "")])));
    picture.replaceChildren(element("h2", {}, "Objective by scenario"), chart("scenario", [
      { name: "its own optimum", points: rows.map((row, k) => [k, row.objective]) },
      { name: "the base plan, where allowed", points: rows.map((row, k) => [k, row.base_plan_feasible ? row.base_plan_objective : null]) }], rows.map((row) => row.name)));
    if (ended(study.status)) return cancel.remove();
  }
}
