import { Refusal, call, upload } from "./api.js";
import { Control } from "./control.js";
import { element, field, fields, folded, guarded, note, offer, warningList } from "./dom.js";
import { draft } from "./draft.js";
import { counted } from "./words.js";

/** @typedef {import("./control.js").Host} Host */

export const tableFiles = ".csv,.tsv,.txt,.xlsx,.geojson,.json,.zip,.gpkg,.kml,.kmz";
/** In the list of files, this stands for a table that the problem holds itself. */
const inline = "inline";
/** In a list of columns, this stands for none. An empty value is a choice that is still open. */
const noColumn = "\u0000";
/** The value of a first row is cut to this many characters. */
const longestSample = 14;

/**
 * @param {{id: string, name: string, created_at: string}[]} stored
 * @returns {string[][]} the choices of a list of files, with the time where two have one name
 */
export const storedChoices = (stored) =>
  stored.map(({ id, name, created_at: created }) => {
    const isAmbiguous = !name || stored.some((other) => other.id !== id && other.name === name);
    return [id, isAmbiguous ? `${name || "unnamed"}, ${new Date(created).toLocaleString()}` : name];
  });

/**
 * Uploads a file, and adds it to the form's list. A refusal goes beside the control.
 * @param {Control} control
 * @param {Host} host
 * @param {"datasets" | "networks"} kind
 * @param {File | undefined} file
 * @param {Record<string, string>} [settings]
 * @returns {Promise<string | undefined>} its id
 */
export async function store(control, host, kind, file, settings) {
  if (!file) return undefined;
  control.fault.replaceChildren(note(`Reading ${file.name}…`));
  try {
    const stored = await upload(kind, file, settings);
    if (!host.state[kind].some(({ id }) => id === stored.id)) host.state[kind].unshift(stored);
    control.showFaults([]);
    return stored.id;
  } catch (error) {
    control.showFaults(error instanceof Refusal ? [error.message] : []);
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** One of a question's tables: its file, and how that is read. */
export class SourceControl extends Control {
  choice = element("select");
  file = element("input", { type: "file", accept: tableFiles });
  status = element("div");
  kind = element("select", { onchange: () => this.choosePlace() });
  system = element("input", { placeholder: "such as EPSG:27700" });
  commonSize = element("input", { type: "number", step: "any" });
  skips = element("input", { type: "checkbox" });
  /** How the server is to read the next upload. */
  reading = { decimal: element("select"), sheet: element("input"), encoding: element("input") };
  /** The first row's cells by their headers, and the id of their file. */
  sample = { id: "", cells: /** @type {Record<string, unknown>} */ ({}) };

  /**
   * @param {import("./questions.js").Table} table
   * @param {Host} host
   */
  constructor(table, host) {
    super([table.path]);
    this.table = table;
    this.host = host;
    this.file.id = `${table.name}-file`;
    this.choice.id = `${table.name}-stored`;
    this.file.onchange = guarded(() => this.load());
    this.choice.onchange = guarded(() => this.use(this.choice.value));
    offer(
      this.reading.decimal,
      [
        ["", "As the file shows"],
        ["point", "Point: 1.5"],
        ["comma", "Comma: 1,5"],
      ],
      "",
    );
    for (const input of Object.values(this.reading)) input.onchange = this.file.onchange;

    const labels = { ...(table.ofPairs ? {} : { east: "Longitude or x", north: "Latitude or y" }), ...table.roles };
    this.columns = Object.entries(labels).map(([role, label]) => {
      const select = element("select", { id: `${table.name}-${role}` });
      const isPlace = role === "east" || role === "north";
      select.onchange = () => (isPlace ? this.choosePlace() : this.change(`columns/${role}`, headerOf(select)));
      return { role, select, label: field(label, select) };
    });
    this.system.id = `${table.name}-system`;
    this.system.setAttribute("list", "systems");
    this.system.onchange = () => this.change("crs", this.system.value.trim() || undefined);
    this.commonSize.onchange = () => this.change("defaults/quality", this.commonSize.valueAsNumber || undefined);
    this.skips.id = `${table.name}-skips`;
    this.skips.onchange = () => this.change("skip_bad_rows", this.skips.checked || undefined);
    this.optional = {
      kind: field("Places are in", this.kind),
      system: field("Coordinate system", this.system),
      commonSize: field("Size where there is none", this.commonSize),
      skips: element("label", { className: "check" }, this.skips, "Leave out the rows that cannot be read"),
    };
    const { kind, system, commonSize, skips } = this.optional;
    this.details = element(
      "div",
      {},
      fields(...this.columns.map(({ label }) => label), kind, system, commonSize),
      skips,
    );
    this.readingOptions = folded(
      "If the file is misread",
      fields(
        field("Decimals", this.reading.decimal),
        field("Sheet or layer", this.reading.sheet),
        field("Encoding, such as gbk", this.reading.encoding),
      ),
    );
    this.node.classList.add("source");
    this.node.append(
      element("h3", {}, table.title),
      note(table.help),
      fields(field("A stored file", this.choice), field("Or upload one", this.file)),
      this.fault,
      this.status,
      this.details,
      this.readingOptions,
    );
  }

  /** @returns {HTMLElement | null} the column that is in doubt, if one is */
  firstInput() {
    return this.columns.find(({ select }) => select.ariaInvalid === "true" && !select.value)?.select ?? this.choice;
  }

  /** @returns {Promise<void>} */
  async load() {
    const settings = Object.fromEntries(Object.entries(this.reading).map(([name, input]) => [name, input.value]));
    this.readingOptions.hidden = false;
    const id = await store(this, this.host, "datasets", this.file.files?.[0], settings);
    if (id) await this.use(id);
  }

  /**
   * @param {string} id a dataset's, or empty for none
   * @returns {Promise<void>}
   */
  async use(id) {
    if (id === inline) return;
    draft.set(this.table.path, id ? { dataset: id } : undefined);
    if (this.table.name === "stores") delete draft.chosen.chain;
    if (this.table.name === "flows") delete draft.chosen.fit;
    await this.host.changed(true);
  }

  /**
   * @param {string} member of the file's reference
   * @param {unknown} value
   * @returns {Promise<void>}
   */
  change(member, value) {
    draft.set(`${this.table.path}/${member}`, value);
    return this.host.changed(true);
  }

  /** @returns {Promise<void>} */
  choosePlace() {
    const [east, north] = this.columns.map(({ select }) => headerOf(select));
    const [first, second] = this.kind.value.split(" ");
    for (const role of ["x", "y", "lon", "lat"]) draft.set(`${this.table.path}/columns/${role}`, null);
    if (first === "lon") draft.set(`${this.table.path}/crs`, undefined);
    draft.set(`${this.table.path}/columns/${first}`, east);
    return this.change(`columns/${second}`, north);
  }

  update() {
    const given = draft.get(this.table.path);
    const dataset = this.host.state.datasets.find(({ id }) => id === given?.dataset);
    const choices = [["", this.table.none ?? "Choose…"], ...storedChoices(this.host.state.datasets)];
    if (given && !dataset) choices.push([inline, given.dataset ? "A deleted file" : "Given with the problem"]);
    offer(this.choice, choices, dataset?.id ?? (given ? inline : ""));
    this.choice.ariaInvalid = "false";
    this.details.hidden = !dataset;
    this.readingOptions.hidden = !this.file.files?.length;
    this.status.replaceChildren();
    if (dataset) this.showReading(given, dataset);
  }

  /**
   * @param {any} given the file's reference
   * @param {import("./types.js").Dataset} dataset
   */
  showReading(given, dataset) {
    const preview = this.host.state.preview;
    const { columns = {}, doubts = {}, warnings = [] } = preview?.tables[this.table.path.replace("problem/", "")] ?? {};
    const inDegrees = Boolean(columns.lon ?? columns.lat);
    /** @type {Record<string, string>} */
    const roles = inDegrees ? { east: "lon", north: "lat" } : { east: "x", north: "y" };
    for (const { role, select } of this.columns) {
      const rivals = doubts[roles[role] ?? role];
      const choices = [...new Set([...(rivals ?? []), ...dataset.headers])].map((header) => [
        header,
        this.word(header),
      ]);
      offer(
        select,
        [...(rivals ? [["", "Choose…"]] : []), ...choices, [noColumn, "None"]],
        rivals ? "" : (columns[roles[role] ?? role] ?? noColumn),
      );
      select.ariaInvalid = String(Boolean(rivals));
    }
    offer(
      this.kind,
      [
        ["lon lat", "Degrees"],
        ["x y", "x and y"],
      ],
      inDegrees ? "lon lat" : "x y",
    );
    this.system.value = given.crs ?? dataset.crs ?? "";
    this.commonSize.value = given.defaults?.quality ?? "";
    this.skips.checked = Boolean(given.skip_bad_rows);

    const faults = preview?.errors.filter(({ pointer }) => pointer.startsWith(`/${this.table.path}`)) ?? [];
    const { kind, system, commonSize, skips } = this.optional;
    const ofPlaces = !this.table.ofPairs;
    kind.hidden = !ofPlaces;
    system.hidden = !ofPlaces || inDegrees;
    commonSize.hidden = this.table.name !== "stores" || !(faults.length || this.commonSize.value);
    skips.hidden =
      !ofPlaces || !(this.skips.checked || faults.some(({ detail }) => /(line|row|feature) \d/.test(detail)));
    const lacksSystem = this.table.name === "demand" && columns.x && !this.system.value;
    const hint = lacksSystem
      ? " Give the coordinate system, if you know it, for kilometres and a place on the earth."
      : "";
    this.status.append(note(`${counted(dataset.rows, "row")}.${hint}`), ...warningList(warnings));
    if (this.sample.id !== dataset.id) guarded(() => this.fetchSample(dataset))();
  }

  /**
   * @param {string} header
   * @returns {string} the header with its first cell, by which the user can tell what it holds
   */
  word(header) {
    const cell = String(this.sample.cells[header] ?? "")
      .slice(0, longestSample)
      .replace(/\s+/g, " ")
      .trim();
    return cell ? `${header} (${cell})` : header;
  }

  /**
   * @param {import("./types.js").Dataset} dataset
   * @returns {Promise<void>}
   */
  async fetchSample({ id, columns }) {
    this.sample = { id, cells: {} };
    const { rows } = await call("GET", `/v1/datasets/${id}/rows?limit=1`);
    // In the rows, a column that the server recognised goes by its role.
    const cells = Object.entries(rows[0] ?? {}).map(([name, cell]) => [columns[name] ?? name, cell]);
    if (this.sample.id === id) this.sample.cells = Object.fromEntries(cells);
    this.update();
  }
}

/**
 * @param {HTMLSelectElement} select
 * @returns {string | null | undefined} null for no column, and undefined while the choice is open
 */
const headerOf = (select) => (select.value === noColumn ? null : select.value || undefined);

/** The choice between straight lines and roads. */
export class RoadsControl extends Control {
  choice = element("select", { id: "roads-stored" });
  file = element("input", { type: "file", id: "roads-file", accept: ".pbf" });

  /** @param {Host} host */
  constructor(host) {
    super(["problem/travel"]);
    this.host = host;
    this.choice.onchange = guarded(() => this.use(this.choice.value));
    this.file.onchange = guarded(async () => {
      const id = await store(this, host, "networks", this.file.files?.[0]);
      if (id) await this.use(id);
    });
    this.node.append(
      note("Roads come from an OpenStreetMap extract (.osm.pbf) that covers your places."),
      fields(field("Travel along", this.choice), field("Or upload roads", this.file)),
      this.fault,
    );
  }

  /**
   * @param {string} id a network's, or empty for none
   * @returns {Promise<void>}
   */
  use(id) {
    draft.set("problem/travel", id ? { network: id } : undefined);
    delete draft.chosen.radius; // Its unit changes.
    return this.host.changed(true);
  }

  update() {
    const travel = draft.get("problem/travel");
    const choices = [["", "Straight lines"], ...storedChoices(this.host.state.networks)];
    if (travel && !travel.network) choices.push([inline, "Your own costs"]);
    offer(this.choice, choices, travel?.network ?? (travel ? inline : ""));
  }
}
