import { call } from "./api.js";
import { element, field, guarded, options, submitButton, twoColumns } from "./dom.js";
import { offer, Upload } from "./upload.js";

/** The problem types that need no more than the form's files and fields. */
const questions = {
  huff: "Best site for a new store",
  "maximum-capture": "Best sites from a list",
  "leader-follower": "Best site if a rival answers",
  franchise: "Chain against franchisee",
  expansion: "Open, upgrade or close",
  "ordered-median": "Least total distance",
};

const noChain = "a newcomer";

/**
 * Submits a job or a study, and goes to its view.
 * @param {"jobs" | "studies"} kind
 * @param {string} body
 * @returns {Promise<void>}
 */
async function submit(kind, body) {
  const created = await call("POST", `/v1/${kind}`, body);
  location.hash = `#/${kind}/${created.id}`;
}

/**
 * @param {string} value
 * @returns {HTMLInputElement}
 */
const amount = (value) => element("input", { type: "number", step: "any", min: "0", value });

/** The form that builds a problem from the user's own files. */
class FilesForm {
  type = element("select", { id: "question" }, ...options(questions));
  chain = element("select", { id: "chain" });
  leastQuality = amount("1");
  mostQuality = amount("1");
  decayRate = amount("2");
  margin = amount("1");
  operatingCost = amount("0");
  budget = amount("");
  count = amount("3");
  timeLimit = amount("60");
  demand = new Upload("Demand: CSV, XLSX or GeoJSON", "demand", { weight: "Weight" }, () => {});
  stores = new Upload("Existing stores", "stores", { quality: "Quality or size", chain: "Chain" }, () => {
    this.offerChains();
    this.suggestQuality();
  });
  candidates = new Upload("Candidate sites (default: the demand's places)", "candidates",
    { quality: "Quality or size", cost: "Cost" }, () => {});

  constructor() {
    this.rangeFields = [
      field("New store's least quality", this.leastQuality),
      field("Cost per unit of quality", this.operatingCost),
    ];
    this.countField = field("Most sites to open", this.count);
    this.marketFields = [
      field("Your chain", this.chain),
      this.rangeFields[0],
      field("New store's most quality", this.mostQuality),
      field("Distance decay power", this.decayRate),
      field("Margin on demand", this.margin),
      this.rangeFields[1],
    ];
    this.budgetField = field("Budget", this.budget);
    const timeField = field("Time limit in seconds", this.timeLimit);
    const fields = [...this.marketFields, this.countField, this.budgetField, timeField];
    const onsubmit = guarded(() => submit("jobs", JSON.stringify(this.submission())));
    this.node = element("form", { id: "files", onsubmit },
      field("Question", this.type),
      this.demand.node,
      this.stores.node,
      this.candidates.node,
      element("div", { className: "fields" }, ...fields),
      submitButton("Solve"));

    this.chain.onchange = () => this.suggestQuality();
    this.type.onchange = () => this.hideUnusedFields();
    this.offerChains();
    this.hideUnusedFields();
  }

  /** Lists the chains that the file of stores names. */
  offerChains() {
    const chains = new Set(this.stores.cells("chain").map(String));
    const names = [...chains].filter(Boolean).sort();
    offer(this.chain, names, noChain, this.chain.value);
  }

  /** Fixes the new store's quality at the median of the chain's stores, or of all stores for a newcomer. */
  suggestQuality() {
    const chains = this.stores.cells("chain");
    const qualities = this.stores.cells("quality")
      .filter((_, row) => !this.chain.value || chains[row] === this.chain.value)
      .map(Number)
      .filter((quality) => quality > 0)
      .sort((a, b) => a - b);
    const median = qualities[Math.floor(qualities.length / 2)] ?? 1;
    this.leastQuality.value = String(median);
    this.mostQuality.value = String(median);
  }

  hideUnusedFields() {
    for (const part of [this.stores.node, ...this.marketFields]) {
      part.hidden = this.type.value === "ordered-median";
    }
    const fromList = this.type.value === "maximum-capture";
    for (const part of this.rangeFields) part.hidden ||= fromList;
    this.candidates.node.hidden = !fromList;
    this.countField.hidden = !fromList;
    this.budgetField.hidden = this.type.value !== "expansion" && !fromList;
  }

  /** @returns {object} */
  problem() {
    const type = this.type.value;
    const demand = this.demand.reference("demand");
    if (type === "ordered-median") return { points: demand };
    const market = {
      demand,
      facilities: this.stores.reference("stores"),
      chain: this.chain.value || undefined,
      attraction: { decay_rate: this.decayRate.valueAsNumber, spread: "auto" },
      budget: !this.budgetField.hidden && this.budget.value ? this.budget.valueAsNumber : undefined,
    };
    if (type === "maximum-capture") {
      return {
        ...market,
        candidates: this.candidates.dataset ? this.candidates.reference("candidates") : undefined,
        quality: this.mostQuality.valueAsNumber,
        margin: this.margin.valueAsNumber,
        count: this.count.value ? this.count.valueAsNumber : undefined,
      };
    }
    const entrant = {
      quality: { min: this.leastQuality.valueAsNumber, max: this.mostQuality.valueAsNumber },
      margin: this.margin.valueAsNumber,
      operating_cost: this.operatingCost.valueAsNumber,
    };
    return { ...market, new_facility: entrant, follower: type === "leader-follower" ? entrant : undefined };
  }

  /** @returns {object} */
  submission() {
    const question = this.type.selectedOptions[0].text;
    return {
      type: this.type.value,
      name: this.chain.value ? `${question}: ${this.chain.value}` : question,
      problem: this.problem(),
      options: { time_limit_s: this.timeLimit.valueAsNumber },
    };
  }
}

/** @returns {Promise<HTMLFormElement>} */
async function exampleForm() {
  const first = "huff";
  /** @type {Record<string, string>} */
  const examples = await call("GET", "/web/examples.json");
  const text = element("textarea", { spellcheck: false, value: examples[first] });
  const names = Object.keys(examples).map((name) => element("option", { selected: name === first }, name));
  const choice = element("select", { id: "example" }, ...names);
  choice.onchange = () => {
    text.value = examples[choice.value];
  };
  const onsubmit = guarded(() => {
    // The text is not parsed here, so that the server words any fault in it.
    const isStudy = /"(scenarios|sweep)"\s*:/.test(text.value);
    return submit(isStudy ? "studies" : "jobs", text.value);
  });
  return element("form", { id: "examples", onsubmit },
    field("Example, with invented data", choice),
    field("Submission, which you can edit", text),
    submitButton("Solve"));
}

/**
 * @param {HTMLElement} page
 * @returns {Promise<void>}
 */
export async function showForm(page) {
  const files = element("section", {}, element("h2", {}, "Your own files"), new FilesForm().node);
  const example = element("section", {}, element("h2", {}, "An example"), await exampleForm());
  page.append(element("h1", {}, "Where should this facility go?"), twoColumns(files, example));
}
