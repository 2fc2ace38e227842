import { Refusal, call } from "./api.js";
import { button, element, field, fields, guarded, note, recall, remember, section, table } from "./dom.js";
import { plain, show } from "./words.js";

/** @typedef {import("./types.js").Summary} Summary */
/** @typedef {import("./types.js").Mark} Mark */
/** @typedef {{row?: number, name: string, location: number[] | null}} Choice A candidate in the user's plan. */

const letters = "ABCDEFGHIJKL";
/** How many pixels a click may be from the candidate that it means. */
const pickRadius = 30;

/** The user's own plans, side by side with the best. The browser keeps them with their job. */
export class Trials {
  comparison = element("div", { ariaLive: "polite" });
  fault = element("div", { className: "fault", role: "status" });
  /**
   * The candidates of the plan that is being put together, and a plan of a chart that is ringed.
   * @type {Choice[]}
   */
  picks = [];
  /** @type {Mark[]} */
  ringed = [];

  /**
   * @param {any} job with its result
   * @param {Summary} best
   * @param {import("./map.js").MapView} map
   * @param {import("./questions.js").Question["moved"]} moved without it, a plan is a choice among candidates
   */
  constructor(job, best, map, moved) {
    this.job = job;
    this.best = best;
    this.map = map;
    this.key = `trials ${job.id}`;
    /** @type {(Pick<Summary, "score" | "figures" | "marks" | "warnings"> & {letter: string})[]} */
    this.kept = recall(localStorage, this.key) ?? [];
    const controls = moved && !job.result.solution.sites ? this.siteControls(moved) : this.planControls();
    this.node = section("Compare your own", ...controls, this.fault, this.comparison);
    this.node.id = "trials";
    this.update();
  }

  /**
   * @param {NonNullable<import("./questions.js").Question["moved"]>} moved
   * @returns {HTMLElement[]}
   */
  siteControls(moved) {
    const score = (/** @type {number[]} */ location) => this.add(moved(this.job.result.solution, location));
    this.map.onPick = score;
    const titles = this.map.scene.geographic ? ["Longitude", "Latitude"] : ["x", "y"];
    const inputs = titles.map(() => element("input", { type: "number", step: "any", required: true }));
    const onsubmit = guarded(() => score(inputs.map((input) => input.valueAsNumber)));
    const add = element("button", { type: "submit", className: "quiet" }, "Add this site");
    return [
      note("Click a place on the map, or type it."),
      element("form", { onsubmit }, fields(...inputs.map((input, axis) => field(titles[axis], input)), add)),
    ];
  }

  /** @returns {HTMLElement[]} */
  planControls() {
    const layers = this.map.drawing.layers;
    const role = layers.some((layer) => layer.role === "candidates") ? "candidates" : "demand";
    const places = layers.find((layer) => layer.role === role)?.places ?? [];
    const isAnywhere = this.best.marks.some((mark) => mark.role === "site" && mark.row === undefined);
    const list = element("div", { className: "tools" });
    const set = (/** @type {Choice[]} */ picks) => {
      this.picks = picks;
      list.replaceChildren(
        ...picks.map((pick) => {
          const name = pick.name || (pick.row === undefined ? String(pick.location) : `candidate ${pick.row + 1}`);
          return button(`${name} ×`, () => set(this.picks.filter((other) => other !== pick)));
        }),
      );
      compare.disabled = !picks.length;
      this.update();
    };
    const toggle = (/** @type {import("./paint.js").Place} */ { row, name, point }) => {
      const others = this.picks.filter((pick) => pick.row !== row);
      set(
        others.length < this.picks.length
          ? others
          : [...others, { row, name, location: this.map.plane.inverse(point) }],
      );
    };
    this.map.onPick = (location, pixel) => {
      if (isAnywhere) return set([...this.picks, { name: "", location }]);
      const place = this.map.drawing.placeAt(this.map.view, pixel, pickRadius, role);
      if (place) toggle(place);
    };
    const named = element("input");
    const onsubmit = guarded(() => {
      const place = places.find(({ name }) => name === named.value);
      if (place) {
        toggle(place);
      } else {
        set([...this.picks, { name: named.value, location: null }]); // The map may have only a sample of the rows.
      }
      named.value = "";
    });
    const names = element(
      "datalist",
      { id: "candidate-names" },
      ...places.map(({ name }) => element("option", { value: name })),
    );
    named.setAttribute("list", names.id);
    named.required = true;
    const compare = button("Compare this plan", async () => {
      const sites = this.picks.map(({ row, name, location }) => {
        if (isAnywhere) return { location };
        return row === undefined ? { name } : { row };
      });
      if (await this.add({ sites, closed: this.job.result.solution.closed })) set([]);
    });
    compare.disabled = true;
    const copy = button("Start from the best", () => set(this.best.marks.filter((mark) => mark.role === "site")));
    const add = element("button", { type: "submit", className: "quiet" }, "Add");
    return [
      note(isAnywhere ? "Click the places of your plan on the map." : "Click possible sites on the map, or name them."),
      element("form", { onsubmit, hidden: isAnywhere }, fields(field("A site's name", named), add), names),
      list,
      element("div", { className: "tools" }, copy, compare),
    ];
  }

  /**
   * Scores a plan, and keeps it.
   * @param {unknown} plan
   * @returns {Promise<boolean>} false if it could not be scored
   */
  async add(plan) {
    this.fault.replaceChildren();
    try {
      /** @type {Summary} */
      const { score, figures, marks, warnings } = await call(
        "POST",
        `/v1/jobs/${this.job.id}/summary`,
        JSON.stringify(plan),
      );
      const letter = [...letters].find((free) => !this.kept.some((trial) => trial.letter === free));
      if (!letter) throw new Error("Remove one of your plans first.");
      this.kept.push({ letter, score, figures, marks: marks.filter(({ role }) => role === "site"), warnings });
    } catch (error) {
      if (!(error instanceof Refusal) || !error.faults.length) throw error;
      this.fault.append(...error.faults.map(({ detail }) => element("p", {}, plain(detail))));
      return false;
    }
    this.update();
    return true;
  }

  /** @param {number} plan its number among the marks of a front */
  ring(plan) {
    this.ringed = [{ ...this.best.marks.filter(({ role }) => role === "front")[plan], role: "picked" }];
    this.update();
  }

  update() {
    remember(localStorage, this.key, this.kept);
    this.map.setMarks([
      ...this.best.marks,
      ...this.ringed,
      ...this.picks.map((pick) => ({ ...pick, role: "picked", label: "" })),
      ...this.kept.flatMap(({ letter, marks }) => marks.map((mark) => ({ ...mark, role: "trial", label: letter }))),
    ]);
    this.comparison.replaceChildren(...(this.kept.length ? this.compare() : []));
  }

  /** @returns {HTMLElement[]} */
  compare() {
    const { best, kept } = this;
    const rows = best.figures.map(({ label, text }) => [
      label,
      text,
      ...kept.map(({ figures }) => figures.find((figure) => figure.label === label)?.text ?? "–"),
    ]);
    const goal = best.score;
    if (goal && !best.chart) {
      // One plan has no area under a trade-off.
      const unit = goal.text.endsWith(` ${goal.unit}`) ? ` ${goal.unit}` : "";
      const rounding = 1e-9 * Math.abs(goal.value);
      const against = (/** @type {number} */ value) => {
        const difference = Math.abs(value - goal.value) > rounding ? value - goal.value : 0;
        return (difference > 0 ? "+" : "") + show(difference) + unit;
      };
      rows.unshift([
        `${goal.label}, against the best`,
        "",
        ...kept.map(({ score }) => (score ? against(score.value) : "–")),
      ]);
    }
    const removers = kept.map((trial) =>
      button(`Remove ${trial.letter}`, () => {
        this.kept = this.kept.filter((other) => other !== trial);
        this.update();
      }),
    );
    const columns = [
      { title: "" },
      ...["Best", ...kept.map(({ letter }) => letter)].map((title) => ({ title, numeric: true })),
    ];
    const broken = kept.flatMap(({ letter, warnings }) =>
      warnings.map((warning) => element("p", { className: "warning" }, `${letter} is not allowed: ${warning}.`)),
    );
    return [table(columns, rows), ...broken, element("div", { className: "tools" }, ...removers)];
  }
}
