import { draft } from "./draft.js";
import * as settings from "./settings.js";

/**
 * @typedef {object} Table One of a question's tables.
 * @property {string} name is the same wherever a file carries over from one question to another
 * @property {string} path within the submission
 * @property {string} title
 * @property {string} help
 * @property {Record<string, string>} roles the label of each column besides the place
 * @property {string} [none] what leaving it out means, if it is optional
 * @property {boolean} [ofPairs]
 */

/**
 * @typedef {object} Question
 * @property {string} group
 * @property {string} text
 * @property {Table[]} tables
 * @property {Table} [candidates]
 * @property {boolean} [travels] is true if it may go by road, or by a table of costs
 * @property {string[]} [areas] the paths of the objects that get its region and its exclusions. With
 *   candidates, they apply only to sites anywhere
 * @property {boolean} [onlyBoxes] is true if its region is a rectangle, and it has no exclusions
 * @property {import("./settings.js").Setting[]} settings
 * @property {(solution: any, location: number[]) => unknown} [moved] the plan with its new facility elsewhere
 */

/**
 * @param {string} member
 * @param {string} title
 * @param {string} help
 * @returns {Table}
 */
const places = (member, title, help) => ({
  name: "demand",
  path: `problem/${member}`,
  title,
  help,
  roles: { weight: "Weight", name: "Name" },
});

const demand = places("demand", "Demand", "A row for each area or town, with its people or its spending.");

/** @type {Table} */
const stores = {
  name: "stores",
  path: "problem/facilities",
  title: "Existing stores",
  help: "Yours and your rivals', each with a size such as its floor space.",
  roles: { quality: "Size", chain: "Chain", name: "Name" },
};

/**
 * @param {Record<string, string>} roles
 * @returns {Table}
 */
const candidates = (roles) => ({
  name: "candidates",
  path: "problem/candidates",
  title: "Possible sites",
  help: "Locus chooses among these.",
  roles: { name: "Name", cost: "Cost", required: "Must open", ...roles },
  none: "The place of every row of demand",
});

/** @type {Table} */
export const travelCosts = {
  name: "costs",
  path: "problem/travel/table",
  title: "Your own costs of travel",
  help: "A row for each pair of names, or a row for each origin with a column for each site.",
  roles: { origin: "From", destination: "To", cost: "Cost" },
  none: "None",
  ofPairs: true,
};

/** @type {Table} */
const flows = {
  ...travelCosts,
  name: "flows",
  path: "problem/flows",
  title: "Customers' trips",
  help: "How many went from each area to each store, by their names. Without it, choose the stores' sales above.",
  roles: { origin: "From", destination: "To", count: "How many" },
  none: "None: fit to the stores' sales",
};

const [competing, serving, single, learning] = ["Against rivals", "Serving everyone", "One place", "Know your market"];
export const isAnywhere = () => Boolean(draft.get("problem/anywhere"));
const travelling = [...settings.roads, settings.offset];
const market = [settings.chain, ...settings.attraction];
const newStore = [
  ...settings.sizeRange("new_facility", "New store's", (facts) => facts.sizes),
  settings.margin("new_facility/margin"),
  settings.sizeCost,
];

/** @type {Question["moved"]} */
const atSameSize = ({ quality }, location) => ({ location, quality });
/** @type {Question["moved"]} */
const onTheMap = (solution, location) =>
  // The map gives two coordinates, and the site keeps any others.
  ({ location: solution.location.map((/** @type {number} */ x, /** @type {number} */ axis) => location[axis] ?? x) });

/**
 * @param {string} text
 * @param {import("./settings.js").Setting[]} own
 * @param {Question["moved"]} moved
 * @returns {Question}
 */
const oneStore = (text, own, moved) => ({
  group: competing,
  text,
  moved,
  tables: [demand, stores],
  areas: ["problem/new_facility"],
  settings: own,
});

/**
 * @param {string} text
 * @param {import("./settings.js").Setting[]} own
 * @param {Record<string, string>} roles
 * @returns {Question}
 */
const allocation = (text, own, roles = {}) => ({
  group: serving,
  text,
  tables: [demand],
  candidates: candidates(roles),
  travels: true,
  settings: [...travelling, ...own],
});

/** @type {Record<string, Question>} */
export const questions = {
  "maximum-capture": {
    group: competing,
    text: "Which new stores should we open?",
    tables: [demand, { ...stores, roles: { ...stores.roles, saving: "Saving if closed" } }],
    candidates: candidates({ quality: "Size" }),
    areas: ["problem"],
    travels: true,
    settings: [
      ...travelling,
      settings.anywhere,
      settings.count,
      settings.siteSize,
      ...market,
      settings.spending,
      settings.margin("margin"),
      settings.budget,
      settings.separation,
    ],
  },
  huff: oneStore(
    "Where should one new store go?",
    [...market, ...newStore, settings.spending, ...settings.runnersUp],
    atSameSize,
  ),
  "leader-follower": {
    ...oneStore(
      "Where should it go, if a rival will answer?",
      [...market, ...newStore, ...settings.rival, settings.spending],
      ({ leader }, location) => ({ location, quality: leader.quality }),
    ),
    areas: ["problem/new_facility", "problem/follower"],
  },
  franchise: oneStore(
    "Where should a franchise go, for us and for its owner?",
    [...market, ...newStore, settings.spending],
    ({ front, knee }, location) => ({ location, quality: front[knee].quality }),
  ),
  expansion: {
    ...oneStore(
      "Should we open a store, and which should we resize or close?",
      [...market, settings.margin("new_facility/margin"), ...settings.resizing, settings.budget],
      ({ facilities, new_facility: opened }, location) => {
        const quality = opened?.quality ?? facilities.find((/** @type {any} */ store) => store.open)?.quality ?? 1;
        return { facilities, new_facility: { location, quality } };
      },
    ),
    tables: [
      demand,
      {
        ...stores,
        roles: {
          ...stores.roles,
          fixed_cost: "Fixed cost",
          operating_cost: "Operating cost",
          closing_cost: "Closing cost",
        },
      },
    ],
  },
  "p-median": {
    ...allocation(
      "Which sites give the least travel in all?",
      [settings.anywhere, settings.count, { ...settings.separation, label: "Sites are apart by", applies: isAnywhere }],
      { capacity: "Capacity" },
    ),
    areas: ["problem"],
  },
  "p-center": allocation("Which sites make the longest trip shortest?", [settings.count]),
  "maximal-covering": allocation("Which sites have the most people within reach?", [
    settings.count,
    settings.radius,
    settings.budget,
  ]),
  "set-covering": allocation("How few sites have everyone within reach?", [settings.radius]),
  "ordered-median": {
    group: single,
    text: "Which one place is nearest to all?",
    tables: [places("points", "Places", "A row for each, with its people or its trips.")],
    areas: ["problem"],
    settings: settings.aim,
    moved: onTheMap,
  },
  "semi-obnoxious": {
    group: single,
    text: "Which place is near some places, and far from others?",
    tables: [
      places("attract", "Places to be near", "Each pulls by its weight, along a street grid."),
      { ...places("repel", "Places to be far from", "Each pushes by its weight."), name: "repel", none: "None" },
    ],
    areas: ["problem"],
    onlyBoxes: true,
    settings: [],
    moved: onTheMap,
  },
  "ordered-rational": {
    group: single,
    text: "Which place is best by my own formulas?",
    tables: [places("points", "Places", "The formulas may use the distances to these.")],
    areas: ["problem"],
    settings: [settings.formulas],
    moved: onTheMap,
  },
  calibration: {
    group: learning,
    text: "How much do distance and size matter to my customers?",
    tables: [demand, { ...stores, roles: { ...stores.roles, sales: "Sales" } }, flows],
    travels: true,
    settings: [...travelling, settings.chain, ...settings.fitting, settings.spread],
  },
};

/**
 * @param {Question} question
 * @returns {Table[]}
 */
export const tablesOf = ({ tables, candidates: offered, travels }) => [
  ...tables,
  ...(offered ? [offered] : []),
  ...(travels ? [travelCosts] : []),
];

/**
 * @param {Question} question
 * @returns {import("./settings.js").Setting[]}
 */
export const settingsOf = (question) => [...question.settings, settings.timeLimit];

/** The members that go with a market from one question to another, beside its settings. */
const marketMembers = ["attraction/chain_effects", "attraction/floor", "min_distance", "demand_scale"];
const placeRoles = ["x", "y", "z", "lon", "lat"];

/**
 * Makes a submission the draft, with every setting as it has it.
 * @param {any} submission
 * @returns {void}
 */
export function adopt(submission) {
  draft.submission = submission;
  const own = settingsOf(questions[submission.type]);
  draft.chosen = Object.fromEntries(own.map(({ name, path }) => [name, draft.get(path) ?? null]));
  draft.save();
}

/**
 * Returns a table for another question, without the choices of columns that it lacks.
 * @param {any} given
 * @param {Table} table
 * @returns {unknown}
 */
function carried(given, { roles }) {
  if (!given?.dataset) return given;
  const keep = (/** @type {object} */ choices = {}) =>
    Object.fromEntries(Object.entries(choices).filter(([role]) => role in roles || placeRoles.includes(role)));
  return { ...given, columns: keep(given.columns), defaults: given.defaults && keep(given.defaults) };
}

/**
 * Changes the draft's question. Its files, areas, roads and chosen settings go along, as far as they apply.
 * @param {string} type
 * @returns {void}
 */
export function ask(type) {
  const before = questions[draft.submission.type];
  const after = questions[type];
  for (const { name, mirror } of before.settings) {
    mirror?.(undefined);
    if (draft.chosen[name] === null) delete draft.chosen[name];
  }
  for (const { name, path } of tablesOf(before)) draft.chosen[name] = draft.get(path);
  if (before.travels) draft.chosen.network = draft.get("problem/travel/network");
  for (const member of before.areas && (!before.candidates || isAnywhere()) ? ["region", "exclude"] : []) {
    draft.chosen[member] = draft.get(`${before.areas?.[0]}/${member}`);
  }
  const kept = marketMembers.map((member) => draft.get(`problem/${member}`));

  draft.submission = { type, problem: {} };
  for (const table of tablesOf(after)) draft.set(table.path, carried(draft.chosen[table.name], table));
  if (after.travels) draft.set("problem/travel/network", draft.chosen.network);
  const takesAreas = !after.onlyBoxes && (!after.candidates || draft.chosen.anywhere);
  for (const owner of takesAreas ? (after.areas ?? []) : []) {
    draft.set(`${owner}/region`, draft.chosen.region);
    draft.set(`${owner}/exclude`, draft.chosen.exclude);
  }
  if (after.group === competing) marketMembers.forEach((member, k) => draft.set(`problem/${member}`, kept[k]));
}

/**
 * Makes the draft a question about the market of a calibration, with its fit.
 * @param {any} calibration the submission
 * @param {any} fit its solution
 * @param {string} type
 * @returns {void}
 */
export function useFit(calibration, fit, type) {
  adopt(calibration);
  ask(type);
  const { decay, decay_rate: rate, quality_exponent: exponent, spread = null } = fit.attraction;
  Object.assign(draft.chosen, { decay, decay_rate: rate, quality_exponent: exponent, spread });
  draft.chosen.offset ??= null; // The fit holds for its own costs of travel.
  draft.set("problem/attraction", fit.attraction);
  draft.set("problem/demand_scale", fit.demand_scale === 1 ? undefined : fit.demand_scale);
  if (type === "maximum-capture") draft.set("problem/attraction_scenarios", fit.attraction_scenarios);
  draft.save();
}
