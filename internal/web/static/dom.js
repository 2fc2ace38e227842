/** @typedef {Node | string} Child Strings always become text, never markup. */

const unauthorisedStatus = 401;
/** The significant digits of a figure, which are enough to show a relative gap of 1e-6. */
const figureDigits = 7;
/** The significant digits of a coordinate, which give a place in degrees to about a metre. */
const coordinateDigits = 8;
/** Smaller numbers are shown with an exponent, in place of a row of zeros. */
const leastPlainNumber = 1e-3;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Shows an error at the top of the page, and asks for a key if one is needed.
 * @param {unknown} error null clears the last one
 * @returns {void}
 */
export function report(error) {
  const leftTheView = error instanceof DOMException && error.name === "AbortError";
  if (leftTheView) return;
  const needsKey = error instanceof Error && "status" in error && error.status === unauthorisedStatus;
  if (needsKey) location.hash = "#/key";
  document.querySelector("#alert")?.replaceChildren(error instanceof Error ? error.message : "");
}

/**
 * Makes an event handler that reports what the action throws.
 * @param {() => unknown} action
 * @returns {(event?: Event) => Promise<void>}
 */
export const guarded = (action) => async (event) => {
  event?.preventDefault();
  report(null);
  try {
    await action();
  } catch (error) {
    report(error);
  }
};

/**
 * @param {string} text
 * @param {() => unknown} action
 * @returns {HTMLButtonElement}
 */
export const button = (text, action) => element("button", { type: "button", onclick: guarded(action) }, text);

/**
 * @param {string} text
 * @returns {HTMLButtonElement}
 */
export const submitButton = (text) => element("button", { type: "submit" }, text);

/**
 * @param {string} text
 * @param {HTMLElement} control
 * @returns {HTMLLabelElement}
 */
export const field = (text, control) => element("label", {}, text, control);

/**
 * @param {Record<string, string>} texts each value's text
 * @returns {HTMLOptionElement[]}
 */
export const options = (texts) => Object.entries(texts).map(([value, text]) => element("option", { value }, text));

/**
 * @param {string} text
 * @returns {HTMLElement}
 */
export const note = (text) => element("p", { className: "note" }, text);

/**
 * @param {HTMLElement} left
 * @param {HTMLElement} right
 * @returns {HTMLElement}
 */
export const twoColumns = (left, right) => element("div", { className: "columns" }, left, right);

/**
 * @param {string[]} warnings
 * @returns {HTMLElement[]}
 */
export const warningList = (warnings) => warnings.map((text) => element("p", { className: "warning" }, text));

/**
 * Words a value for a reader. The numbers in an array are coordinates, and get no commas of their own.
 * @param {unknown} value
 * @param {number} digits
 * @returns {string}
 */
export function show(value, digits = figureDigits) {
  if (Array.isArray(value)) {
    const parts = value.map((x) => typeof x === "number" ? String(Number(x.toPrecision(coordinateDigits))) : show(x));
    return parts.join(", ");
  }
  if (typeof value !== "number") return String(value ?? "–");
  if (value !== 0 && Math.abs(value) < leastPlainNumber) return value.toExponential(1);
  return value.toLocaleString("en", { maximumSignificantDigits: digits });
}

/**
 * Makes a table. One with headers may be wide, so it takes the keyboard's focus for scrolling.
 * @param {string[]} headers
 * @param {unknown[][]} rows
 * @returns {HTMLElement}
 */
export function table(headers, rows) {
  const cell = (/** @type {unknown} */ value) => element("td", {}, value instanceof Node ? value : show(value));
  const head = element("thead", {}, element("tr", {}, ...headers.map((text) => element("th", {}, text))));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell))));
  const tabIndex = headers.length ? 0 : -1;
  return element("div", { className: "scroll", tabIndex }, element("table", {}, head, body));
}
