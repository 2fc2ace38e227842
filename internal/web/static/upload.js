import { call } from "./api.js";
import { element, field, guarded, warningList } from "./dom.js";

/** @param {HTMLSelectElement} select @param {string[]} values @param {string} none @param {string} [chosen] @returns {void} */
export function offer(select, values, none, chosen = "") {
  select.replaceChildren(...["", ...values].map((value) => element("option", { value, selected: value === chosen }, value || none)));
}

/** A file, and the choice of its columns. */
export class Upload {
  /** @param {string} title @param {string} name @param {Record<string, string>} roles each role's label @param {() => void} changed */
  constructor(title, name, roles, changed) {
    /** @type {{id: string, rows: number, headers: string[], columns: Record<string, string>, warnings: string[]} | null} */
    this.dataset = null;
    /** @type {Record<string, unknown>[]} */
    this.rows = [];
    this.kind = element("select", {}, element("option", { value: "x y" }, "x and y"), element("option", { value: "lon lat" }, "degrees"));
    this.selects = Object.fromEntries(["east", "north", ...Object.keys(roles)].map((role) => [role, element("select", { onchange: changed })]));
    const file = element("input", { type: "file", id: name, accept: ".csv,.tsv,.txt,.xlsx,.geojson,.json" }), chosen = element("div");
    const decimal = element("select", {}, ...[["", "as the file shows"], ["point", "point: 1.5"], ["comma", "comma: 1,5"]].map(([value, text]) => element("option", { value }, text)));
    const labels = { east: "x or longitude", north: "y or latitude", ...roles };
    file.onchange = decimal.onchange = guarded(async () => {
      const picked = file.files?.[0];
      this.dataset = null;
      chosen.replaceChildren(picked ? "Reading…" : "");
      if (!picked) return;
      const query = new URLSearchParams({ name: picked.name, ...decimal.value && { decimal: decimal.value } });
      const dataset = await call("POST", `/v1/datasets?${query}`, picked).finally(() => chosen.replaceChildren());
      if ("chain" in roles) this.rows = (await call("GET", `/v1/datasets/${dataset.id}/rows`)).rows;
      const found = { ...dataset.columns, east: dataset.columns.lon ?? dataset.columns.x, north: dataset.columns.lat ?? dataset.columns.y };
      for (const [role, select] of Object.entries(this.selects)) offer(select, dataset.headers, "none", found[role]);
      this.kind.value = dataset.columns.lon ? "lon lat" : "x y";
      this.dataset = dataset;
      changed();
      chosen.replaceChildren(element("p", { className: "note" }, `${dataset.rows.toLocaleString("en")} rows`), ...warningList(dataset.warnings),
        element("div", { className: "fields" }, field("Coordinates", this.kind), ...Object.entries(labels).map(([role, label]) => field(label, this.selects[role]))));
    });
    this.node = element("div", {}, element("div", { className: "fields" }, field(title, file), field("Decimals", decimal)), chosen);
    file.parentElement?.style.setProperty("grid-column", "span 2");
  }

  /** The cells of the column that is chosen for a role. @param {string} role @returns {unknown[]} */
  cells(role) {
    const header = this.selects[role].value, known = Object.entries(this.dataset?.columns ?? {}).find(([, name]) => name === header);
    return header ? this.rows.map((row) => row[known?.[0] ?? header]) : [];
  }

  /** @param {string} what @returns {{dataset: string, columns: Record<string, string | null>}} */
  reference(what) {
    if (!this.dataset) throw new Error(`Choose a file of ${what} first.`);
    const [east, north] = this.kind.value.split(" ");
    /** @type {Record<string, string>} */
    const names = { east, north };
    const columns = Object.entries(this.selects).map(([role, select]) => [names[role] ?? role, select.value || null]);
    return { dataset: this.dataset.id, columns: Object.fromEntries(columns) };
  }
}
