import { call } from "./api.js";
import { element, field, guarded } from "./dom.js";
import { offer, Upload } from "./upload.js";

const questions = {
  huff: "Best site for a new store", "leader-follower": "Best site if a rival answers", franchise: "Chain against franchisee",
  expansion: "Open, upgrade or close", "ordered-median": "Least total distance",
};

/** @param {string} body @param {boolean} isStudy @returns {Promise<void>} */
async function submit(body, isStudy) {
  const kind = isStudy ? "studies" : "jobs";
  location.hash = `#/${kind}/${(await call("POST", `/v1/${kind}`, body)).id}`;
}

/** @param {string} value @returns {HTMLInputElement} */
const amount = (value) => element("input", { type: "number", step: "any", min: "0", value });

/** @returns {HTMLFormElement} */
function filesForm() {
  const type = element("select", { id: "question" }, ...Object.entries(questions).map(([value, text]) => element("option", { value }, text)));
  const chain = element("select", { id: "chain" });
  const [least, most, rate, margin, operating, budget, limit] = ["1", "1", "2", "1", "0", "", "60"].map(amount);
  const suggestQuality = () => {
    const chains = stores.cells("chain");
    const sizes = stores.cells("quality").filter((_, row) => !chain.value || chains[row] === chain.value).map(Number).filter((x) => x > 0).sort((a, b) => a - b);
    least.value = most.value = String(sizes[Math.floor(sizes.length / 2)] ?? 1);
  };
  const demand = new Upload("Demand: CSV, XLSX or GeoJSON", "demand", { weight: "Weight" }, () => {});
  const stores = new Upload("Existing stores", "stores", { quality: "Quality or size", chain: "Chain" }, () => {
    offer(chain, [...new Set(stores.cells("chain").map(String))].filter(Boolean).sort(), "a newcomer", chain.value);
    suggestQuality();
  });
  offer(chain, [], "a newcomer");
  chain.onchange = suggestQuality;
  const market = [field("Your chain", chain), field("New store's least quality", least), field("New store's most quality", most),
    field("Distance decay power", rate), field("Margin on demand", margin), field("Cost per unit of quality", operating)];
  const budgetField = field("Budget", budget);
  type.onchange = () => {
    for (const part of [stores.node, ...market]) part.hidden = type.value === "ordered-median";
    budgetField.hidden = type.value !== "expansion";
  };
  budgetField.hidden = true;
  const problem = () => {
    if (type.value === "ordered-median") return { points: demand.reference("demand") };
    const entrant = { quality: { min: least.valueAsNumber, max: most.valueAsNumber }, margin: margin.valueAsNumber, operating_cost: operating.valueAsNumber };
    return {
      demand: demand.reference("demand"), facilities: stores.reference("stores"), chain: chain.value || undefined,
      attraction: { decay_rate: rate.valueAsNumber }, new_facility: entrant, follower: type.value === "leader-follower" ? entrant : undefined,
      budget: type.value === "expansion" && budget.value ? budget.valueAsNumber : undefined,
    };
  };
  const onsubmit = guarded(() => submit(JSON.stringify({
    type: type.value, name: [type.selectedOptions[0].text, chain.value].filter(Boolean).join(": "), problem: problem(), options: { time_limit_s: limit.valueAsNumber },
  }), false));
  return element("form", { id: "files", onsubmit }, field("Question", type), demand.node, stores.node,
    element("div", { className: "fields" }, ...market, budgetField, field("Time limit in seconds", limit)), element("button", { type: "submit" }, "Solve"));
}

/** @returns {Promise<HTMLFormElement>} */
async function exampleForm() {
  /** @type {Record<string, string>} */
  const examples = await call("GET", "/web/examples.json");
  const text = element("textarea", { spellcheck: false, value: examples.huff });
  const choice = element("select", { id: "example" }, ...Object.keys(examples).map((name) => element("option", { selected: name === "huff" }, name)));
  choice.onchange = () => { text.value = examples[choice.value]; };
  const onsubmit = guarded(() => submit(text.value, /"scenarios"\s*:/.test(text.value)));
  return element("form", { id: "examples", onsubmit }, field("Example, with invented data", choice), field("Submission, which you can edit", text), element("button", { type: "submit" }, "Solve"));
}

/** @param {HTMLElement} page @returns {Promise<void>} */
export async function showForm(page) {
  page.append(element("h1", {}, "Where should this facility go?"), element("div", { className: "columns" },
    element("section", {}, element("h2", {}, "Your own files"), filesForm()), element("section", {}, element("h2", {}, "An example"), await exampleForm())));
}
