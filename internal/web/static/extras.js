import { Control } from "./control.js";
import { button, element, note, table } from "./dom.js";
import { draft } from "./draft.js";
import { counted, show } from "./words.js";

/**
 * What some members do, for which the form has no field.
 * @type {Record<string, string>}
 */
const meanings = {
  attraction_scenarios: "Scenarios, whose decay and size replace those above; the plan is best on average",
  "attraction/chain_effects": "Pull of each chain, at the same size and distance",
  demand_scale: "Factor on all demand",
  min_distance: "Least distance from a row to a store",
  "new_facility/site_cost": "Cost of land, which rises near demand",
  "new_facility/quality_cost": "Cost of building, which rises ever faster with size",
};

/**
 * @param {unknown} value
 * @returns {string}
 */
function word(value) {
  if (typeof value === "number") return show(value, 4);
  if (Array.isArray(value)) return counted(value.length, "item");
  if (value === null || typeof value !== "object") return String(value);
  return Object.entries(value)
    .map(([name, member]) => `${name.replaceAll("_", " ")} ${word(member)}`)
    .join(", ");
}

/** The members of the problem that no other control shows, as from a fit or an example. */
export class ExtrasControl extends Control {
  /**
   * @param {string[]} shown the paths of the other controls
   * @param {import("./control.js").Host} host
   */
  constructor(shown, host) {
    super(["problem", "options", "name"]);
    this.shown = shown;
    this.host = host;
    this.list = element("div");
    this.node.append(this.list, this.fault);
  }

  /**
   * @param {string} path
   * @returns {string[]} the paths at or below it that no control shows
   */
  hiddenIn(path) {
    if (this.shown.includes(path)) return [];
    if (!this.shown.some((other) => other.startsWith(`${path}/`))) return [path];
    return Object.keys(draft.get(path) ?? {}).flatMap((member) => this.hiddenIn(`${path}/${member}`));
  }

  update() {
    const rows = [...this.hiddenIn("problem"), ...this.hiddenIn("options")].map((path) => {
      const member = path.replace("problem/", "");
      const remove = button("Remove", () => {
        draft.set(path, undefined);
        return this.host.changed();
      });
      return [meanings[member] ?? member.replaceAll("_", " ").replaceAll("/", ": "), word(draft.get(path)), remove];
    });
    this.list.replaceChildren(...(rows.length ? [note("This problem also assumes:"), table([], rows)] : []));
  }
}
