import { chart } from "./chart.js";
import { element, field, table } from "./dom.js";

/** @typedef {import("./paint.js").Mark} Mark */
/** @typedef {import("./paint.js").Scene} Scene */

/**
 * @typedef {object} Reading What the page needs of a solution.
 * @property {Mark[]} marks the places to mark on the map
 * @property {unknown[][]} facts names and values for the summary
 * @property {Node[]} details
 * @property {string} heatName what the heat map shows
 * @property {(location: number[]) => unknown} [moved] the same plan with its new facility elsewhere
 * @property {(evaluation: any) => [string, number, number][]} [compare]
 *   each figure's name, its value in an evaluation, and its value at the best site
 */

/** A longer table would slow the page, and the downloads have all stores. */
const mostStoresListed = 200;
/** The names of a franchise's two objectives, in the solution's order. */
const franchiseObjectives = ["Chain's demand", "Franchisee's profit"];

/**
 * @param {string} title
 * @param {...Node} nodes
 * @returns {Node[]}
 */
const titled = (title, ...nodes) => [element("h2", {}, title), ...nodes];

/**
 * @param {{name?: string, row: number}} store
 * @returns {string}
 */
const storeName = (store) => store.name || `row ${store.row}`;

/**
 * @param {{location: number[] | null}[]} places
 * @param {string} role
 * @returns {Mark[]}
 */
const marksOf = (places, role) => places.flatMap(({ location }) => location ? [{ role, location }] : []);

/**
 * Shows the Pareto front, and lets the user choose one of its plans.
 * @param {any} solution
 * @returns {Reading}
 */
function franchise(solution) {
  /** @type {{location: number[], quality: number, objectives: number[]}[]} */
  const front = solution.front;
  const best = { role: "best", location: front[solution.knee].location };
  const figures = element("div");
  const last = front.length - 1;
  const slider = element("input", { type: "range", min: "0", max: String(last), value: String(solution.knee) });
  const chosen = () => front[Number(slider.value)];
  const update = () => {
    const plan = chosen();
    best.location = plan.location;
    const objectives = franchiseObjectives.map((name, k) => [name, plan.objectives[k]]);
    figures.replaceChildren(table([], [["Site", plan.location], ["Quality", plan.quality], ...objectives]));
  };
  slider.oninput = update;
  update();

  const picture = chart("chain's demand", [{
    name: "franchisee's profit",
    points: front.map(({ objectives }) => [objectives[0], objectives[1]]),
    onPick: (index) => {
      slider.value = String(index);
      slider.dispatchEvent(new Event("input", { bubbles: true }));
    },
  }]);
  return {
    marks: [...front.map(({ location }) => ({ role: "front", location })), best],
    facts: [],
    details: titled("Pareto front", picture, field("Plan shown on the map", slider), figures),
    heatName: "franchisee's profit at the knee's quality",
    moved: (location) => ({ location, quality: chosen().quality }),
    compare: (evaluation) => {
      const there = evaluation.solution.front[0];
      return franchiseObjectives.map((name, k) => [name, there.objectives[k], chosen().objectives[k]]);
    },
  };
}

/**
 * @param {any} solution
 * @param {Scene} scene
 * @returns {Reading}
 */
function expansion(solution, scene) {
  /** @type {any[]} */
  const stores = solution.facilities;
  const opened = solution.new_facility;
  const own = scene.layers.find((layer) => layer.role === "own")?.places ?? [];
  const closed = own.filter((place) => stores.some((store) => store.row === place.row && !store.open));
  const rows = stores.map((store) => [storeName(store), store.action, store.quality, store.cost, store.captured]);
  const plan = table(["Store", "Action", "Quality", "Cost", "Demand"], rows);
  const picture = chart("store", [
    { name: "demand after", points: stores.map((store, k) => [k, store.captured]) },
    { name: "before", points: stores.map((store, k) => [k, store.captured_before]) },
  ], stores.map(storeName));
  /** @type {Reading} */
  const reading = {
    marks: closed.map((place) => ({ role: "closed", location: [place.x, place.y] })),
    facts: [["New store", opened?.location ?? "none"]],
    details: titled("Plan", plan, picture),
    heatName: "profit",
  };
  if (opened) {
    reading.marks.push({ role: "best", location: opened.location });
    reading.moved = (location) => ({ facilities: stores, new_facility: { location, quality: opened.quality } });
  }
  return reading;
}

/**
 * @param {{location: number[], quality?: number}} site
 * @param {string} heatName
 * @returns {Reading}
 */
function oneSite(site, heatName) {
  return {
    marks: [{ role: "best", location: site.location }],
    facts: [["Site", site.location]],
    details: [],
    heatName,
    // The map gives two coordinates. The site keeps any others.
    moved: (location) => ({ location: site.location.map((x, axis) => location[axis] ?? x), quality: site.quality }),
  };
}

/**
 * @param {any} solution
 * @returns {Reading}
 */
function huff(solution) {
  const reading = oneSite(solution, "profit");
  /** @type {{location: number[]}[]} */
  const alternatives = solution.alternatives ?? [];
  reading.marks.unshift(...alternatives.map(({ location }) => ({ role: "alternative", location })));
  /** @type {any[]} */
  const stores = [...solution.facilities].sort((a, b) => a.change - b.change).slice(0, mostStoresListed);
  const rows = stores.map((store) => [storeName(store), store.chain, store.before, store.change]);
  reading.details = titled("Stores that lose the most", table(["Store", "Chain", "Before", "Change"], rows));
  return reading;
}

/**
 * @param {any} solution
 * @returns {Reading}
 */
function leaderFollower({ leader, follower }) {
  const reading = oneSite(leader, follower ? "profit if the reply stays" : "profit");
  if (follower) {
    reading.marks.push({ role: "follower", location: follower.location });
    reading.facts.push(["Rival's reply", follower.location]);
  }
  return reading;
}

/**
 * @param {any} solution
 * @param {Scene} scene
 * @returns {Reading}
 */
function maximumCapture(solution, scene) {
  /** @type {{sites: any[], runners_up: any[], facilities: any[], closed: number[], scenarios?: any[]}} */
  const { sites, runners_up: runnersUp, facilities, closed, scenarios } = solution;
  const own = scene.layers.find((layer) => layer.role === "own")?.places ?? [];
  const closing = own.filter(({ row }) => closed.includes(row)).map(({ x, y }) => ({ location: [x, y] }));

  const siteRows = sites.map((site) =>
    [storeName(site), site.quality, site.captured, site.cannibalised, site.contribution]);
  const details = titled("Sites to open", table(["Site", "Quality", "Demand", "From own stores", "Adds"], siteRows));
  if (scenarios) {
    const rows = scenarios.map((scenario, k) => [`Scenario ${k + 1}`, scenario.probability, scenario.profit]);
    details.push(...titled("Under each scenario", table(["", "Probability", "Profit"], rows)));
  }
  const runnerRows = runnersUp.map((other) => {
    const replaced = sites.find((site) => site.row === other.replaces);
    return [storeName(other), replaced ? storeName(replaced) : "none", other.loss];
  });
  details.push(...titled("Runners-up", table(["Site", "In place of", "Gives up"], runnerRows)));
  const losers = [...facilities].sort((a, b) => a.change - b.change).slice(0, mostStoresListed);
  const storeRows = losers.map((store) => [storeName(store), store.chain, store.before, store.change]);
  details.push(...titled("Stores that lose the most", table(["Store", "Chain", "Before", "Change"], storeRows)));

  const closedNames = facilities.filter((store) => !store.open).map(storeName);
  return {
    marks: [...marksOf(runnersUp, "alternative"), ...marksOf(closing, "closed"), ...marksOf(sites, "best")],
    facts: [["Open", sites.map(storeName).join(", ") || "none"], ["Close", closedNames.join(", ") || "none"]],
    details,
    heatName: "",
  };
}

/**
 * @param {any} solution
 * @returns {Reading}
 */
function allocation(solution) {
  /** @type {any[]} */
  const sites = solution.sites;
  const siteRows = sites.slice(0, mostStoresListed).map((site) =>
    [storeName(site), site.rows, site.load, site.mean_travel, site.longest_travel]);
  const percentiles = Object.entries(solution.travel.percentiles).map(([name, cost]) => [`${name.slice(1)} %`, cost]);
  return {
    marks: marksOf(sites, "best"),
    facts: [],
    details: [
      ...titled("Sites to open", table(["Site", "Rows", "Load", "Mean travel", "Longest"], siteRows)),
      ...titled("Travel", table(["Share of demand", "Travels at most"], percentiles)),
    ],
    heatName: "",
  };
}

/**
 * The types that show more than a site.
 * @type {Record<string, (solution: any, scene: Scene) => Reading>}
 */
const readers = {
  huff,
  "leader-follower": leaderFollower,
  franchise,
  expansion,
  "maximum-capture": maximumCapture,
  "p-median": allocation,
  "p-center": allocation,
  "maximal-covering": allocation,
  "set-covering": allocation,
};

/**
 * @param {string} type
 * @param {any} solution
 * @param {Scene} scene
 * @returns {Reading}
 */
export function read(type, solution, scene) {
  const reading = readers[type]?.(solution, scene) ?? oneSite(solution, "objective");
  reading.facts.push(...scene.figures.map(({ label, value }) => [label, value]));
  return reading;
}
