/** Smaller numbers are shown with an exponent, in place of a row of zeros. */
const leastPlainNumber = 1e-4;

/**
 * Words a number for a reader.
 * @param {number | null | undefined} value
 * @param {number} digits those that are significant
 * @returns {string}
 */
export function show(value, digits = 3) {
  if (value === null || value === undefined) return "–";
  if (value !== 0 && Math.abs(value) < leastPlainNumber) return value.toExponential(1);
  return value.toLocaleString("en", { maximumSignificantDigits: digits });
}

/**
 * @param {number} count
 * @param {string} noun
 * @returns {string} as in "1 row" or "2,543 rows"
 */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/**
 * @param {number} value
 * @returns {number} the value to two significant digits
 */
export const roughly = (value) => Number(value.toPrecision(2));

/**
 * @param {number} length
 * @returns {number} the largest of 1, 2 and 5 times a power of ten that is at most the length
 */
export function roundStep(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return roughly(power * ([5, 2].find((digit) => digit * power <= length) ?? 1));
}

/**
 * @param {string | undefined} name
 * @returns {boolean} false for a code such as "E00056750", which tells a reader nothing
 */
export function isPlaceName(name = "") {
  const lettersForADigit = 3;
  const letters = name.match(/\p{L}/gu)?.length ?? 0;
  return letters > 0 && letters >= lettersForADigit * (name.match(/\d/g)?.length ?? 0);
}

/**
 * The server's cures are for a writer of JSON. These say the same of the form.
 * @type {[RegExp, string][]}
 */
const cures = [
  [/give "attraction": \{"spread": "auto"\}/, "treat the rows of demand as areas"],
  [/give "attraction" a "spread", the typical cost of travel within it/, "add some time to every trip"],
  [/give "offset" in "travel", such as the time to park, to add it to every cost/, "add some time to every trip"],
  [/(,|;) or give skip_bad_rows/, "$1 or leave such rows out"],
  [/, or give all the same with "defaults": \{.*?\}/, ", or give one size for all"],
  [/give "columns": \{"z": null\}/, "choose no height"],
  [/ with "columns"(: \{.*?\})?(, as in \{.*?\}| \(lon and lat, or x and y\))?/g, " among the columns"],
  [/, or none with null/, ", or none"],
  [/give "columns": \{"(\w+)": …\}/, "rename it to $1"],
  [/ \(in a file, "columns".*?\)/, ""],
  [/give the "crs" of x and y|"x" and "y" with their "crs"/, "x and y with their coordinate system"],
  [/new_facility\.quality/g, "the range of sizes"],
  [/"lon" and "lat"/, "longitudes and latitudes"],
  [/^is required: give a number$/, "give a number"],
  [/^must /, "this must "],
  [/^(is|has|needs|cannot|may|can) /, "this $1 "],
  [/, got /, ", not "],
];

/**
 * Rewords a fault or a warning of the server's as a sentence for the page.
 * @param {string} detail
 * @returns {string}
 */
export function plain(detail) {
  const text = cures.reduce((reworded, [cure, words]) => reworded.replace(cure, words), detail);
  const isWord = /^[a-z]+\b(?!_)/.test(text); // A name keeps its case.
  return (isWord ? text[0].toUpperCase() + text.slice(1) : text) + (/[.?]$/.test(text) ? "" : ".");
}
