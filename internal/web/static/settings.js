import { draft } from "./draft.js";
import { typical } from "./facts.js";
import { roughly } from "./words.js";

/** @typedef {import("./facts.js").Facts} Facts */

/**
 * @typedef {object} Setting One assumption of a question. It is a number, unless it has choices or lines.
 * @property {string} name is the same wherever a choice carries over from one question to another
 * @property {string} label
 * @property {string} help a line on what it does
 * @property {string} path within the submission
 * @property {(facts: Facts) => unknown} [suggest] its value until the user chooses one; by default, none
 * @property {(facts: Facts) => string} [unit]
 * @property {(facts: Facts) => [unknown, string][]} [choices] each value with its text
 * @property {boolean} [lines] is true for a list of texts
 * @property {() => boolean} [applies] by default, always
 * @property {(value: any) => void} [mirror] writes what follows from its value
 * @property {string} [resets] names a setting that follows the data again when this one changes
 * @property {string[]} [swept] the paths that a sweep of it changes, if it can be swept
 */

const isStraight = () => !draft.get("problem/travel");
const isByRoad = () => Boolean(draft.get("problem/travel/network"));
const isMarket = () => Boolean(draft.get("problem/facilities"));
const lengthUnit = (/** @type {Facts} */ facts) => facts.lengthUnit;
const travelUnit = (/** @type {Facts} */ facts) => facts.travelUnit;

/**
 * Makes a setting of the problem. A number can be swept.
 * @param {string} name
 * @param {string} member its path within the problem
 * @param {string} label
 * @param {string} help
 * @param {Partial<Setting>} more
 * @returns {Setting}
 */
function setting(name, member, label, help, more = {}) {
  const swept = more.choices || more.lines ? undefined : [member];
  return { name, path: `problem/${member}`, label, help, swept, ...more };
}

/**
 * @param {string} none
 * @returns {(facts: Facts) => [unknown, string][]}
 */
const chainsOr = (none) => (facts) => [
  [undefined, none],
  ...facts.chains.map((name) => /** @type {[unknown, string]} */ ([name, name])),
];

export const chain = setting(
  "chain",
  "chain",
  "Your chain",
  "What a new store takes from your own stores is no gain.",
  { choices: chainsOr("A newcomer") },
);

export const spread = setting(
  "spread",
  "attraction/spread",
  "Each row of demand is",
  "As a point, a large row draws a new store right onto it.",
  {
    choices: () => [
      ["auto", "An area"],
      [undefined, "A point"],
    ],
    suggest: () => "auto",
    applies: () => isStraight() || typeof draft.get("problem/attraction/spread") === "number",
  },
);

/** The pull of a store is suggested to halve over this share of the map, or in these minutes. */
const halving = { share: 0.05, minutes: 4 };

export const attraction = [
  setting(
    "decay",
    "attraction/decay",
    "A store's pull falls with",
    "Fit your market to learn which of the two holds, and at what rate.",
    {
      choices: () => [
        ["power", "Distance to a power"],
        ["exponential", "Each step, by a share"],
      ],
      suggest: () => "power",
      resets: "decay_rate",
    },
  ),
  setting(
    "decay_rate",
    "attraction/decay_rate",
    "Decay rate",
    "Higher keeps customers nearer home. By the power 2, twice as far has a quarter of the pull.",
    {
      suggest: (facts) => {
        if (draft.get("problem/attraction/decay") !== "exponential") return 2;
        return roughly(Math.LN2 / (isStraight() ? halving.share * facts.extent : halving.minutes));
      },
    },
  ),
  setting(
    "quality_exponent",
    "attraction/quality_exponent",
    "Weight of size",
    "At 1, a store twice as large has twice the pull. At 0, size does not matter.",
    { suggest: () => 1 },
  ),
  spread,
];

export const spending = setting(
  "spending",
  "spending/model",
  "Spending",
  "Whether a new store only moves demand, or also creates some.",
  {
    choices: () => [
      [undefined, "Is fixed"],
      ["linear", "Grows with nearer, larger stores"],
    ],
  },
);

/**
 * @param {string} member
 * @returns {Setting}
 */
export const margin = (member) =>
  setting("margin", member, "Margin", "What a unit of sales earns. With 1 and no costs, the plan has the most sales.", {
    suggest: () => 1,
  });

export const offset = setting(
  "offset",
  "travel/offset",
  "Added to every trip",
  "The time to park, say. It keeps a store next door from taking everything.",
  {
    unit: travelUnit,
    suggest: () => (isMarket() && isByRoad() ? 1 : undefined),
    applies: () => !isStraight(),
  },
);

export const roads = [
  setting("mode", "travel/mode", "People go", "Each way of going has its own roads and speeds.", {
    choices: () => [
      [undefined, "By car"],
      ["bike", "By bicycle"],
      ["foot", "On foot"],
    ],
    applies: isByRoad,
  }),
  setting("measure", "travel/measure", "Trips count in", "Minutes take the quickest route, and km the shortest.", {
    choices: () => [
      [undefined, "Minutes"],
      ["km", "Kilometres"],
    ],
    applies: isByRoad,
  }),
];

/**
 * Returns the range of a new store's size, which by default is that of a typical store.
 * @param {string} owner
 * @param {string} whose
 * @param {(facts: Facts) => number[]} sizes
 * @returns {Setting[]}
 */
export function sizeRange(owner, whose, sizes) {
  const suggest = (/** @type {Facts} */ facts) => typical(sizes(facts));
  return [
    setting(
      `${owner} least`,
      `${owner}/quality/min`,
      `${whose} least size`,
      "In the unit of the stores' sizes. The suggestion is a typical store's.",
      { suggest, swept: undefined },
    ),
    setting(
      `${owner} most`,
      `${owner}/quality/max`,
      `${whose} largest size`,
      "Locus picks the best size in this range. With no cost for size, that is the largest.",
      { suggest, swept: [`${owner}/quality/min`, `${owner}/quality/max`] },
    ),
  ];
}

export const sizeCost = setting(
  "size_cost",
  "new_facility/operating_cost",
  "Cost of a unit of size",
  "In the same money, and for the same period, as the demand.",
);

export const rival = [
  setting("rival", "follower/chain", "The rival that answers", "It opens its own best store after yours.", {
    choices: chainsOr("All other stores, as one"),
  }),
  ...sizeRange("follower", "Rival's", (facts) => facts.rivalSizes),
];

export const runnersUp = [
  setting("runners", "runners_up/count", "Runners-up", "How many next best sites to prove as well.", {
    suggest: () => 3,
    swept: undefined,
  }),
  setting("runners_apart", "runners_up/distance", "Runners-up are apart by", "Otherwise they would all be next door.", {
    unit: lengthUnit,
    suggest: (facts) => roughly(halving.share * facts.extent),
    applies: () => draft.get("problem/runners_up/count") !== undefined,
    swept: undefined,
  }),
];

/** An expansion's range holds all of the chain's stores, so that none is forced to change. */
export const resizing = [
  setting(
    "smallest",
    "new_facility/quality/min",
    "Smallest size of any store",
    "It holds for your present stores too. The suggestion is your smallest.",
    { suggest: (facts) => facts.sizes[0] ?? 1, swept: undefined },
  ),
  setting(
    "largest",
    "new_facility/quality/max",
    "Largest size of any store",
    "A store above it would have to shrink. The suggestion is your largest.",
    { suggest: (facts) => facts.sizes.at(-1) ?? 1 },
  ),
  setting(
    "running_cost",
    "new_facility/operating_cost",
    "Cost of a unit of size",
    "For every store of yours whose file has no operating cost. The suggestion is half of what a unit earns on " +
      "average; put in your own.",
    {
      suggest: (facts) =>
        roughly(((draft.get("problem/new_facility/margin") ?? 1) * facts.demand) / (2 * facts.allSizes || 1)),
      mirror: (cost) => {
        if (draft.get("problem/facilities/dataset")) draft.set("problem/facilities/defaults/operating_cost", cost);
      },
      swept: undefined,
    },
  ),
];

export const budget = setting("budget", "budget", "Budget", "The most that the plan may cost. Empty is no limit.");

export const count = setting("count", "count", "Sites to open", "The most that the plan may have.", {
  suggest: () => 3,
});

export const anywhere = setting(
  "anywhere",
  "anywhere",
  "Sites may go",
  "Sites anywhere are reached in straight lines, and have no cost or capacity.",
  {
    choices: () => [
      [undefined, "To the possible sites"],
      [true, "Anywhere"],
    ],
  },
);

export const siteSize = setting(
  "size",
  "quality",
  "Size of a new store",
  "For a site that has none of its own. The suggestion is a typical store's.",
  { suggest: (facts) => typical(facts.sizes) },
);

export const separation = setting(
  "separation",
  "separation",
  "New stores are apart by",
  "The least straight distance between two of them. Empty is no limit.",
  { unit: lengthUnit },
);

export const radius = setting("radius", "radius", "Within reach means", "A row counts if a site is this near.", {
  unit: travelUnit,
  suggest: (facts) => (facts.travelUnit === "minutes" ? 10 : roughly(facts.extent / 10)),
});

export const aim = [
  setting("aim", "objective/kind", "Make least", "Each distance counts times its place's weight.", {
    choices: () => [
      [undefined, "The total distance"],
      ["center", "The largest distance"],
      ["variance", "The differences in distance"],
      ["obnoxious", "The nuisance to those nearby"],
    ],
  }),
  setting("norm", "norm", "Travel is", "A street grid adds the way east to the way north.", {
    choices: () => [
      [undefined, "In a straight line"],
      [1, "Along a street grid"],
    ],
  }),
];

export const formulas = setting(
  "functions",
  "functions",
  "Formulas, one on each line",
  "Their sum is made least. x1 and x2 are the place, and d1, d2 and so on its distances to the places, " +
    "as in -5/(1 + d1^2).",
  { lines: true },
);

/** The parameters that a calibration always fits. */
const alwaysFitted = ["decay_rate", "quality_exponent"];

/** @returns {string[]} */
const fitted = () => (draft.get("problem/flows") ? alwaysFitted : [...alwaysFitted, "demand_scale"]);

export const fitting = [
  setting("fitted_decay", "attraction/decay", "A store's pull falls with", "The better of the two is the answer.", {
    choices: () => [
      [undefined, "Whichever fits better"],
      ["power", "Distance to a power"],
      ["exponential", "Each step, by a share"],
    ],
  }),
  setting("fit", "fit", "Fit", "A pull for each chain needs data on the stores of several chains.", {
    choices: () => [
      [fitted(), "Distance and size"],
      [[...fitted(), "chain_effects"], "Distance, size and chains"],
    ],
    suggest: fitted,
  }),
];

/** @type {Setting} */
export const timeLimit = {
  name: "time_limit",
  path: "options/time_limit_s",
  label: "Time limit",
  help: "After it, you get the best plan so far, and how far from the best that can be.",
  unit: () => "seconds",
  suggest: () => 60,
};
