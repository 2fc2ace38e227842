import { call, download, ended, poll } from "./api.js";
import { chart } from "./chart.js";
import { button, element, field, note, section, table, twoColumns } from "./dom.js";
import { MapView } from "./map.js";
import { show } from "./words.js";

/** @typedef {import("./types.js").Schemas["Scenario"]} Scenario */

/** How long the server holds each poll, which sets how often the study is redrawn. */
const pollSeconds = 1;
/** Neighbouring scenarios often differ by less than a figure's usual three digits. */
const digits = 5;
const mostNames = 6;

/** The parts of the page that show one study. */
class StudyView {
  /** @type {Scenario[]} */
  scenarios = [];
  /** What the objective is called, and the factor that takes it to its unit. */
  objective = { title: "Objective", factor: 1 };
  /** @type {MapView | undefined} */
  map;
  list = element("div");
  picture = element("div");
  mapBox = element("section", { id: "map" });
  slider = element("input", {
    type: "range",
    min: "0",
    value: "0",
    oninput: () => this.choose(Number(this.slider.value)),
  });
  caption = note("");

  /**
   * @param {number | null} objective
   * @returns {number | null}
   */
  inUnit(objective) {
    return objective === null ? null : objective * this.objective.factor;
  }

  /** @param {Scenario[]} scenarios */
  show(scenarios) {
    this.scenarios = scenarios;
    const rows = scenarios.map((scenario) => {
      const names = scenario.site_names ?? [];
      const sites = names.slice(0, mostNames).join(", ") + (names.length > mostNames ? ", …" : "");
      return [
        element("a", { href: `#/jobs/${scenario.job}` }, scenario.name),
        scenario.outcome === "optimal" ? "proven" : (scenario.outcome ?? scenario.status),
        show(this.inUnit(scenario.objective), digits),
        scenario.base_plan_feasible === false ? "not allowed" : show(this.inUnit(scenario.base_plan_objective), digits),
        sites,
      ];
    });
    const columns = [
      { title: "Scenario" },
      { title: "Outcome" },
      { title: this.objective.title, numeric: true },
      { title: "With the first plan", numeric: true },
      { title: rows.some((row) => row.at(-1)) ? "Sites" : "" },
    ];
    this.list.replaceChildren(table(columns, rows));
    this.picture.replaceChildren(this.chart());
    this.slider.max = String(scenarios.length - 1);
    this.choose(Number(this.slider.value));
  }

  /** @returns {HTMLElement} */
  chart() {
    // A sweep's scenarios are named as in "count = 3".
    const parts = this.scenarios.map(({ name }) => name.match(/^(.+) = (\S+)$/) ?? []);
    const isSweep = parts.every(([, setting, value]) => setting === parts[0][1] && Number.isFinite(Number(value)));
    const series = (/** @type {string} */ name, /** @type {(scenario: Scenario) => number | null} */ read) => ({
      name,
      joined: isSweep,
      onPick: (/** @type {number} */ index) => this.choose(index),
      points: this.scenarios.map((scenario, k) => ({
        name: scenario.name,
        x: isSweep ? Number(parts[k][2]) : k + 1,
        y: this.inUnit(read(scenario)),
      })),
    });
    return chart({ x: isSweep ? parts[0]?.[1] : "Scenario", y: this.objective.title }, [
      series("its own best plan", (scenario) => scenario.objective),
      series("the first plan, where allowed", (scenario) =>
        scenario.base_plan_feasible ? scenario.base_plan_objective : null,
      ),
    ]);
  }

  /** @param {number} index the scenario whose sites the map shows */
  choose(index) {
    this.slider.value = String(index);
    this.caption.textContent = this.scenarios[index]?.name ?? "";
    this.slider.ariaValueText = this.caption.textContent;
    this.map?.setMarks(
      this.scenarios.flatMap(({ locations = [] }, k) =>
        locations.map((location, site) => ({
          role: k === index ? "site" : "front",
          label: String(site + 1),
          name: "",
          location,
        })),
      ),
    );
  }

  /**
   * Takes the map and the objective's name from a job that has its result.
   * @param {string} job
   * @param {AbortSignal} signal
   * @returns {Promise<void>}
   */
  async learnFrom(job, signal) {
    const [summary, scene] = await Promise.all(
      ["summary", "map"].map((part) => poll(`/v1/jobs/${job}/${part}`, signal)),
    );
    this.objective = summary.objective;
    if (!scene.layers.length) return;
    const ofOnePlan = { heat: null, links: undefined, shares: undefined, catchments: undefined, radius: undefined };
    this.map = new MapView({ ...scene, ...ofOnePlan });
    this.mapBox.append(field("Scenario on the map", this.slider), this.caption, this.map.node);
  }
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
  const view = new StudyView();
  const heading = element("h2", { ariaLive: "polite" });
  const cancel = button("Cancel", () => call("POST", `${path}/cancel`));
  const tools = element(
    "div",
    { className: "tools" },
    cancel,
    button("Download CSV", () => download(`${path}?format=csv`, "study.csv")),
  );
  const meaning = note("Each scenario has its own best plan. The first plan is that of the problem before any change.");
  page.append(
    element("h1", {}, study.name || study.type),
    twoColumns(view.mapBox, section("How the answer changes", view.picture)),
    element("section", {}, heading, meaning, view.list, tools),
  );
  let hasLearnt = false;
  for (;;) {
    /** @type {Scenario[]} */
    const scenarios = study.scenarios;
    const solved = [study.base, ...scenarios].find((scenario) => scenario?.outcome);
    if (solved && !hasLearnt) await view.learnFrom(solved.job, signal);
    hasLearnt ||= Boolean(solved);
    const done = scenarios.filter((scenario) => ended(scenario.status));
    heading.textContent = `${done.length} of ${scenarios.length} scenarios ended (${study.status})`;
    view.show(scenarios);
    if (ended(study.status)) break;
    study = await poll(`${path}?wait=${pollSeconds}`, signal);
  }
  cancel.remove();
}
