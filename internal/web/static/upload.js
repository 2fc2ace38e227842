import { call } from "./api.js";
import { element, field, guarded, note, options, warningList } from "./dom.js";

/**
 * @typedef {object} Dataset A file as the server has read it.
 * @property {string} id
 * @property {number} rows
 * @property {string[]} headers
 * @property {Record<string, string>} columns the header of each column that the server recognised
 * @property {string[]} warnings
 */

/** Each key names the two columns of a place. */
const coordinateKinds = { "x y": "x and y", "lon lat": "degrees" };
const decimalMarks = { "": "as the file shows", point: "point: 1.5", comma: "comma: 1,5" };

/**
 * Replaces the choices of a list.
 * @param {HTMLSelectElement} select
 * @param {string[]} values
 * @param {string} none the text of the first choice, which has no value
 * @param {string} [chosen]
 * @returns {void}
 */
export function offer(select, values, none, chosen = "") {
  const option = (/** @type {string} */ value) =>
    element("option", { value, selected: value === chosen }, value || none);
  select.replaceChildren(option(""), ...values.map(option));
}

/** A file, and the choice of a column for each role, such as the weight. */
export class Upload {
  /** @type {Dataset | null} */
  dataset = null;
  /**
   * The file's rows. They are fetched only for a file of stores.
   * @type {Record<string, unknown>[]}
   */
  rows = [];
  /** @type {Record<string, HTMLSelectElement>} */
  selects = {};
  kind = element("select", {}, ...options(coordinateKinds));
  decimal = element("select", {}, ...options(decimalMarks));
  /** Holds the choice of columns, once a file is read. */
  choices = element("div");

  /**
   * @param {string} title
   * @param {string} name the id of the file's input
   * @param {Record<string, string>} roles the label of each role besides the coordinates
   * @param {() => void} changed is called when a file is read or a column is chosen
   */
  constructor(title, name, roles, changed) {
    this.changed = changed;
    this.labels = { east: "x or longitude", north: "y or latitude", ...roles };
    for (const role of Object.keys(this.labels)) {
      this.selects[role] = element("select", { onchange: changed });
    }
    const accept = ".csv,.tsv,.txt,.xlsx,.geojson,.json,.zip,.gpkg,.kml,.kmz";
    this.file = element("input", { type: "file", id: name, accept });
    const load = guarded(() => this.load());
    this.file.onchange = load;
    this.decimal.onchange = load;

    const fileField = field(title, this.file);
    fileField.style.setProperty("grid-column", "span 2");
    const fields = element("div", { className: "fields" }, fileField, field("Decimals", this.decimal));
    this.node = element("div", {}, fields, this.choices);
  }

  /**
   * Uploads the file that the user picked, and offers its columns.
   * @returns {Promise<void>}
   */
  async load() {
    const picked = this.file.files?.[0];
    this.dataset = null;
    this.choices.replaceChildren(picked ? "Reading…" : "");
    if (!picked) return;
    const query = new URLSearchParams({ name: picked.name });
    if (this.decimal.value) query.set("decimal", this.decimal.value);
    /** @type {Dataset} */
    const dataset = await call("POST", `/v1/datasets?${query}`, picked).finally(() => this.choices.replaceChildren());
    if ("chain" in this.labels) {
      const reply = await call("GET", `/v1/datasets/${dataset.id}/rows`);
      this.rows = reply.rows;
    }
    this.dataset = dataset;
    this.offerColumns(dataset);
    this.changed();
  }

  /** @param {Dataset} dataset */
  offerColumns({ rows, headers, columns, warnings }) {
    /** @type {Record<string, string>} */
    const found = { ...columns, east: columns.lon ?? columns.x, north: columns.lat ?? columns.y };
    const fields = [field("Coordinates", this.kind)];
    for (const [role, label] of Object.entries(this.labels)) {
      offer(this.selects[role], headers, "none", found[role]);
      fields.push(field(label, this.selects[role]));
    }
    this.kind.value = columns.lon ? "lon lat" : "x y";
    this.choices.replaceChildren(
      note(`${rows.toLocaleString("en")} rows`),
      ...warningList(warnings),
      element("div", { className: "fields" }, ...fields));
  }

  /**
   * Returns the cells of the column that is chosen for a role.
   * @param {string} role
   * @returns {unknown[]}
   */
  cells(role) {
    const header = this.selects[role].value;
    if (!header) return [];
    // In the rows, a column that the server recognised goes by the server's name for it.
    const columns = this.dataset?.columns ?? {};
    const key = Object.keys(columns).find((name) => columns[name] === header) ?? header;
    return this.rows.map((row) => row[key]);
  }

  /**
   * Returns what stands for the file as a table of a submission.
   * @param {string} what the file's content, for the error if there is no file
   * @returns {{dataset: string, columns: Record<string, string | null>}}
   */
  reference(what) {
    if (!this.dataset) throw new Error(`Choose a file of ${what} first.`);
    const [east, north] = this.kind.value.split(" ");
    /** @type {Record<string, string>} */
    const names = { east, north };
    const columns = Object.entries(this.selects).map(([role, select]) => [names[role] ?? role, select.value || null]);
    return { dataset: this.dataset.id, columns: Object.fromEntries(columns) };
  }
}
