import { plain } from "./words.js";

/** @typedef {Node | string} Child Strings always become text, never markup. */

const unauthorisedStatus = 401;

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
export const field = (text, control) => element("label", {}, element("span", {}, text), control);

/**
 * @param {string} title
 * @param {...Child} children
 * @returns {HTMLDetailsElement} a part that is folded away
 */
export const folded = (title, ...children) => element("details", {}, element("summary", {}, title), ...children);

/**
 * @param {string} title
 * @param {...Child} children
 * @returns {HTMLElement}
 */
export const section = (title, ...children) => element("section", {}, element("h2", {}, title), ...children);

/**
 * @param {...Child} children
 * @returns {HTMLElement} fields side by side, as far as there is room
 */
export const fields = (...children) => element("div", { className: "fields" }, ...children);

/**
 * Replaces the choices of a list, in their order.
 * @param {HTMLSelectElement} select
 * @param {string[][]} choices each one's value and text
 * @param {string} chosen
 * @returns {void}
 */
export function offer(select, choices, chosen) {
  const present = [...select.options].map(({ value, text }) => [value, text]);
  if (JSON.stringify(present) !== JSON.stringify(choices)) {
    // Otherwise a list that is open would close.
    select.replaceChildren(...choices.map(([value, text]) => element("option", { value }, text)));
  }
  select.value = chosen;
}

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

/** A longer warning shows only its start until it is opened. */
const longestWarning = 300;

/**
 * @param {string[]} warnings
 * @returns {HTMLElement[]}
 */
export const warningList = (warnings) =>
  warnings.map(plain).map((text) => {
    const cut = text.lastIndexOf(": ", longestWarning);
    const isLong = text.length > longestWarning && cut > 0;
    const shown = isLong ? folded(text.slice(0, cut), text.slice(cut + 1)) : element("p", {}, text);
    shown.className = "warning";
    return shown;
  });

/**
 * Makes a table. It may be wide or long, so it takes the keyboard's focus for scrolling.
 * @param {{title: Child, numeric?: boolean}[]} columns with no titles, each row's first cell heads it
 * @param {Child[][]} rows
 * @returns {HTMLElement}
 */
export function table(columns, rows) {
  const classOf = (/** @type {number} */ k) => (columns[k]?.numeric ? "number" : "");
  const cell = (/** @type {Child} */ value, /** @type {number} */ k) =>
    element(k === 0 && !columns.length ? "th" : "td", { className: classOf(k) }, value);
  const titles = columns.map(({ title }, k) => element("th", { className: classOf(k), scope: "col" }, title));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell))));
  const whole = element("table", {}, element("thead", {}, element("tr", {}, ...titles)), body);
  return element("div", { className: "scroll", tabIndex: columns.length ? 0 : -1 }, whole);
}

/**
 * Keeps a value in one of the browser's stores. One that is too large for it is not kept.
 * @param {Storage} storage
 * @param {string} key
 * @param {unknown} value
 * @returns {void}
 */
export function remember(storage, key, value) {
  try {
    storage.setItem(key, JSON.stringify(value));
  } catch {
    storage.removeItem(key);
  }
}

/**
 * @param {Storage} storage
 * @param {string} key
 * @returns {any} null if nothing is kept
 */
export const recall = (storage, key) => JSON.parse(storage.getItem(key) ?? "null");
