import { element, field, offer } from "./dom.js";
import { draft } from "./draft.js";
import { plain } from "./words.js";

/**
 * @typedef {object} State What the controls of a form are shown from.
 * @property {import("./facts.js").Facts} facts
 * @property {import("./types.js").Preview} [preview]
 * @property {import("./types.js").Dataset[]} datasets
 * @property {{id: string, name: string, created_at: string}[]} networks
 */

/**
 * @typedef {object} Host The form, as its controls see it.
 * @property {State} state
 * @property {(readsAgain?: boolean) => Promise<void>} changed with true, the files and the map are read again
 * @property {(task: import("./picking.js").Task) => void} pickOnMap
 */

let controls = 0;

/** A part of the form, which shows the faults at its paths. */
export class Control {
  node = element("div", { className: "control" });
  fault = element("div", { className: "fault", id: `fault-${++controls}`, role: "status" });

  /** @param {string[]} paths within the submission */
  constructor(paths) {
    this.paths = paths;
  }

  /** Shows the draft. */
  update() {}

  /** @returns {HTMLElement | null} */
  firstInput() {
    return this.node.querySelector("input, select, textarea, button");
  }

  /** @param {string[]} details */
  showFaults(details) {
    this.fault.replaceChildren(...details.map((detail) => element("p", {}, plain(detail))));
    const input = this.firstInput();
    if (input) input.ariaInvalid = String(details.length > 0);
    input?.setAttribute("aria-errormessage", this.fault.id);
  }
}

/**
 * Gives each setting that applies the user's choice or else its suggestion, and takes the others out of the draft.
 * @param {import("./settings.js").Setting[]} all
 * @param {import("./facts.js").Facts} facts
 * @returns {void}
 */
export function applySettings(all, facts) {
  for (const { name, path, suggest, applies, mirror } of all) {
    const wanted = name in draft.chosen ? (draft.chosen[name] ?? undefined) : suggest?.(facts);
    const value = applies?.() === false ? undefined : wanted;
    draft.set(path, value);
    if (value !== undefined || !(name in draft.chosen)) mirror?.(value);
  }
}

/** A choice's value in a list. */
const encode = (/** @type {unknown} */ value) => JSON.stringify(value ?? null);

/** One setting, with a line on what it does. */
export class SettingControl extends Control {
  /**
   * @param {import("./settings.js").Setting} setting
   * @param {Host} host
   */
  constructor(setting, host) {
    super([setting.path]);
    this.setting = setting;
    this.host = host;
    /** @type {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} */
    this.input = element("input", { type: "number", step: "any" });
    if (setting.choices) this.input = element("select");
    if (setting.lines) this.input = element("textarea", { rows: 4, spellcheck: false });
    this.input.name = setting.name;
    this.input.onchange = () => this.choose();
    this.label = field(setting.label, this.input);
    const help = element("p", { className: "note", id: `${this.fault.id}-help` }, setting.help);
    this.input.setAttribute("aria-describedby", help.id);
    this.node.append(this.label, this.fault, help);
  }

  /** @returns {Promise<void>} */
  choose() {
    const { name, choices, lines, resets = "" } = this.setting;
    const text = this.input.value;
    let value = text === "" ? null : Number(text);
    if (choices) value = JSON.parse(text);
    draft.chosen[name] = lines ? text.split("\n").filter((line) => line.trim()) : value;
    delete draft.chosen[resets];
    this.showFaults([]);
    return this.host.changed(name === "chain"); // The map colours the stores by it.
  }

  update() {
    const { path, label, choices, lines, unit, applies } = this.setting;
    const facts = this.host.state.facts;
    const value = draft.get(path);
    this.node.hidden = applies?.() === false;
    this.label.children[0].textContent = unit ? `${label} (${unit(facts)})` : label;
    if (choices && this.input instanceof HTMLSelectElement) {
      const offered = choices(facts).map(([choice, text]) => [encode(choice), text]);
      const isOffered = offered.some(([choice]) => choice === encode(value));
      if (!isOffered) offered.push([encode(value), value === undefined ? "The default" : String(value)]);
      offer(this.input, offered, encode(value));
    } else if (document.activeElement !== this.input) {
      this.input.value = lines ? (value ?? []).join("\n") : String(value ?? "");
    }
  }
}
