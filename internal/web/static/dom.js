/** @typedef {Node | string} Child Strings always become text, never markup. */

/** @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]} */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Shows an error at the top of the page; null clears it. @param {unknown} error @returns {void} */
export function report(error) {
  if (error instanceof DOMException && error.name === "AbortError") return;
  if (error instanceof Error && "status" in error && error.status === 401) location.hash = "#/key";
  document.querySelector("#alert")?.replaceChildren(error instanceof Error ? error.message : "");
}

/** @param {() => unknown} action @returns {(event?: Event) => Promise<void>} */
export const guarded = (action) => async (event) => {
  event?.preventDefault();
  report(null);
  try {
    await action();
  } catch (error) {
    report(error);
  }
};

/** @param {string} text @param {() => unknown} action @returns {HTMLButtonElement} */
export const button = (text, action) => element("button", { type: "button", onclick: guarded(action) }, text);

/** @param {string} text @param {HTMLElement} control @returns {HTMLLabelElement} */
export const field = (text, control) => element("label", {}, text, control);

/** @param {string[]} warnings @returns {HTMLElement[]} */
export const warningList = (warnings) => warnings.map((text) => element("p", { className: "warning" }, text));

/** @param {unknown} value @param {number} digits @returns {string} */
export function show(value, digits = 7) {
  if (Array.isArray(value)) return value.map((x) => typeof x === "number" ? String(Number(x.toPrecision(8))) : show(x)).join(", ");
  if (typeof value !== "number") return String(value ?? "–");
  if (value !== 0 && Math.abs(value) < 1e-3) return value.toExponential(1);
  return value.toLocaleString("en", { maximumSignificantDigits: digits });
}

/** @param {string[]} headers @param {unknown[][]} rows @returns {HTMLElement} */
export function table(headers, rows) {
  const cell = (/** @type {unknown} */ value) => element("td", {}, value instanceof Node ? value : show(value));
  return element("div", { className: "scroll", tabIndex: headers.length ? 0 : -1 }, element("table", {},
    element("thead", {}, element("tr", {}, ...headers.map((text) => element("th", {}, text)))),
    element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell))))));
}
