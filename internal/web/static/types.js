// The server's replies, as openapi.yaml describes them. Only the type checker reads this file.

/** @typedef {import("../../../examples/clients/locus.js").components["schemas"]} Schemas */
/** @typedef {Schemas["Map"]} Scene */
/** @typedef {Schemas["Summary"]} Summary */
/** @typedef {Schemas["Preview"]} Preview */
/** @typedef {Schemas["Dataset"]} Dataset */
/** @typedef {Schemas["Progress"]} Progress */
/** @typedef {{pointer: string, detail: string}} Fault */
/** @typedef {[number, number]} Point */

/**
 * @typedef {object} Mark A place of a solution, or one that the user has picked.
 * @property {string} role
 * @property {string} label
 * @property {string} name
 * @property {number[] | null} location
 * @property {number} [row] that of the candidate or the facility
 */

export {};
