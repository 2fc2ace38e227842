import { chart } from "./chart.js";
import { element, field, table } from "./dom.js";

/** @typedef {import("./paint.js").Mark} Mark */
/** What the page needs of a solution.
 * @typedef {object} Reading
 * @property {Mark[]} marks
 * @property {unknown[][]} facts
 * @property {Node[]} details
 * @property {string} heatName
 * @property {(location: number[]) => unknown} [moved] the same plan with its new facility elsewhere
 * @property {(evaluation: any) => [string, number, number][]} [compare] each figure's name, its value there, and at the best site */

/** @param {string} title @param {...Node} nodes @returns {Node[]} */
const titled = (title, ...nodes) => [element("h2", {}, title), ...nodes];

/** @param {any} s @returns {Reading} */
function franchise(s) {
  /** @type {{location: number[], quality: number, objectives: number[]}[]} */
  const front = s.front;
  const best = { role: "best", location: front[s.knee].location }, figures = element("div");
  const slider = element("input", { type: "range", min: "0", max: String(front.length - 1), value: String(s.knee) });
  const chosen = () => front[Number(slider.value)];
  const update = () => {
    best.location = chosen().location;
    figures.replaceChildren(table([], [["Site", best.location], ["Quality", chosen().quality], ["Chain's demand", chosen().objectives[0]], ["Franchisee's profit", chosen().objectives[1]]]));
  };
  slider.oninput = update;
  update();
  const onPick = (/** @type {number} */ index) => {
    slider.value = String(index);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  };
  return {
    marks: [...front.map(({ location }) => ({ role: "front", location })), best], facts: [], heatName: "franchisee's profit at the knee's quality",
    details: titled("Pareto front", chart("chain's demand", [{ name: "franchisee's profit", points: front.map((p) => [p.objectives[0], p.objectives[1]]), onPick }]),
      field("Plan shown on the map", slider), figures),
    moved: (location) => ({ location, quality: chosen().quality }),
    compare: (e) => ["Chain's demand", "Franchisee's profit"].map((name, k) => [name, e.solution.front[0].objectives[k], chosen().objectives[k]]),
  };
}

/** @param {any} s @param {import("./paint.js").Scene} scene @returns {Reading} */
function expansion(s, scene) {
  /** @type {any[]} */
  const stores = s.facilities;
  const own = scene.layers.find((layer) => layer.role === "own")?.places ?? [], names = stores.map((f) => f.name || `row ${f.row}`);
  const closed = own.filter((place) => stores.some((f) => f.row === place.row && !f.open)).map((place) => ({ role: "closed", location: [place.x, place.y] }));
  return {
    marks: [...closed, ...s.new_facility ? [{ role: "best", location: s.new_facility.location }] : []], heatName: "profit",
    facts: [["New store", s.new_facility?.location ?? "none"]],
    details: titled("Plan", table(["Store", "Action", "Quality", "Cost", "Demand"], stores.map((f, k) => [names[k], f.action, f.quality, f.cost, f.captured])),
      chart("store", [{ name: "demand after", points: stores.map((f, k) => [k, f.captured]) }, { name: "before", points: stores.map((f, k) => [k, f.captured_before]) }], names)),
    moved: s.new_facility ? (location) => ({ facilities: stores, new_facility: { location, quality: s.new_facility.quality } }) : undefined,
  };
}

/** @param {{location: number[], quality?: number}} site @param {string} heatName @returns {Reading} */
function oneSite(site, heatName) {
  return {
    marks: [{ role: "best", location: site.location }],
    facts: [["Site", site.location]],
    details: [],
    heatName,
    moved: (location) => ({ location: site.location.map((x, axis) => location[axis] ?? x), quality: site.quality }),
  };
}

const mostStoresListed = 200;

/** @param {any} s @returns {Reading} */
function huff(s) {
  const reading = oneSite(s, "profit");
  /** @type {Mark[]} */
  const alternatives = s.alternatives ?? [];
  reading.marks.unshift(...alternatives.map(({ location }) => ({ role: "alternative", location })));
  /** @type {any[]} */
  const stores = [...s.facilities].sort((a, b) => a.change - b.change).slice(0, mostStoresListed);
  const rows = stores.map((f) => [f.name || `row ${f.row}`, f.chain, f.before, f.change]);
  reading.details = titled("Stores that lose the most", table(["Store", "Chain", "Before", "Change"], rows));
  return reading;
}

/** @param {any} s @returns {Reading} */
function leaderFollower(s) {
  const reading = oneSite(s.leader, s.follower ? "profit if the reply stays" : "profit");
  if (s.follower) {
    reading.marks.push({ role: "follower", location: s.follower.location });
    reading.facts.push(["Rival's reply", s.follower.location]);
  }
  return reading;
}

/** The types that show more than a site. @type {Record<string, (s: any, scene: import("./paint.js").Scene) => Reading>} */
const readers = { huff, "leader-follower": leaderFollower, franchise, expansion };

/** @param {string} type @param {any} s @param {import("./paint.js").Scene} scene @returns {Reading} */
export function read(type, s, scene) {
  const reading = readers[type]?.(s, scene) ?? oneSite(s, "objective");
  reading.facts.push(...scene.figures.map(({ label, value }) => [label, value]));
  return reading;
}
