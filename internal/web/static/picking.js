import { Control } from "./control.js";
import { button, element, field, fields, guarded, note, offer, table } from "./dom.js";
import { draft } from "./draft.js";
import { store, storedChoices, tableFiles } from "./source.js";
import { counted } from "./words.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./control.js").Host} Host */

/**
 * @typedef {object} Task Something that the user does by picking places on the map.
 * @property {string} instruction
 * @property {(place: Point) => unknown} [onPlace] takes each place at once; without it, they are an area's corners
 * @property {(corners: Point[]) => unknown} [onArea]
 */

const leastCorners = 3;

/** The bar above a map that leads through a task. */
export class PickingBar {
  node = element("div", { className: "picking", role: "status", hidden: true });

  /**
   * @param {import("./map.js").MapView} map
   * @param {Task} task
   */
  start(map, { instruction, onPlace, onArea }) {
    const opener = document.activeElement;
    const sketch = (/** @type {Point[]} */ corners) => {
      map.sketch = corners;
      finish.disabled = !onPlace && corners.length < leastCorners;
      map.redraw();
    };
    const end = () => {
      sketch([]);
      map.onPick = null;
      this.node.hidden = true;
      if (opener instanceof HTMLElement) opener.focus();
    };
    const finish = button("Finish", async () => {
      await onArea?.(map.sketch);
      end();
    });
    const others = onPlace ? [] : [button("Undo", () => sketch(map.sketch.slice(0, -1))), button("Cancel", end)];
    map.onPick = onPlace ?? ((place) => sketch([...map.sketch, place]));
    sketch([]);
    this.node.replaceChildren(
      element("p", {}, `${instruction} By keyboard, use the arrows and Enter.`),
      finish,
      ...others,
    );
    this.node.hidden = false;
    map.canvas.focus();
  }
}

/** The region that a site must be in, or the areas that it must stay out of. */
export class AreaControl extends Control {
  choice = element("select");
  file = element("input", { type: "file", accept: tableFiles });
  status = note("");

  /**
   * @param {"region" | "exclude"} member
   * @param {import("./questions.js").Question} question
   * @param {Host} host
   */
  constructor(member, { areas = [], onlyBoxes = false }, host) {
    super(areas.map((owner) => `${owner}/${member}`));
    this.isRegion = member === "region";
    this.onlyBoxes = onlyBoxes;
    this.host = host;
    this.file.id = `${member}-file`;
    this.choice.onchange = guarded(() => this.choice.value && this.add({ dataset: this.choice.value }));
    this.file.onchange = guarded(async () => {
      const id = await store(this, host, "datasets", this.file.files?.[0]);
      if (id) await this.add({ dataset: id });
    });
    const draw = button(this.isRegion ? "Draw the region" : "Draw an excluded area", () =>
      host.pickOnMap({
        instruction: onlyBoxes
          ? "Click three or more places; the region is the rectangle round them."
          : "Click its corners.",
        onArea: (corners) => this.add(this.areaOf(corners)),
      }),
    );
    this.clear = button(this.isRegion ? "Remove the region" : "Remove them", () => this.set(undefined));
    const files = fields(field("A stored file of polygons", this.choice), field("Or upload one", this.file));
    files.hidden = onlyBoxes;
    this.node.append(
      element("h3", {}, this.isRegion ? "Region" : "Excluded areas"),
      this.status,
      element("div", { className: "tools" }, draw, this.clear),
      files,
      this.fault,
    );
  }

  /**
   * @param {Point[]} corners
   * @returns {object}
   */
  areaOf(corners) {
    const crs = this.host.state.facts.geographic ? "EPSG:4326" : undefined; // The files may be in another system.
    if (!this.onlyBoxes) return { type: "Polygon", coordinates: [[...corners, corners[0]]], crs };
    const end = (/** @type {(...values: number[]) => number} */ pick) =>
      [0, 1].map((axis) => pick(...corners.map((corner) => corner[axis])));
    return { box: [end(Math.min), end(Math.max)], crs };
  }

  /**
   * @param {object} area
   * @returns {Promise<void>}
   */
  add(area) {
    return this.set(this.isRegion ? area : [...(draft.get(this.paths[0]) ?? []), area]);
  }

  /**
   * @param {unknown} value
   * @returns {Promise<void>}
   */
  set(value) {
    for (const path of this.paths) draft.set(path, value);
    return this.host.changed(true);
  }

  update() {
    const given = draft.get(this.paths[0]);
    const datasets = storedChoices(this.host.state.datasets);
    offer(this.choice, [["", "Choose…"], ...datasets], given?.dataset ?? "");
    this.clear.hidden = !given;
    if (this.isRegion) {
      this.status.textContent = given
        ? "The site must be in the outlined region."
        : "None: the site may be anywhere round your places.";
    } else {
      this.status.textContent = given ? `The site stays out of ${counted(given.length, "area")}.` : "None.";
    }
  }
}

/** A longer list of sites is better kept in a file. */
const mostListed = 200;

/** Possible sites that the user clicks or types. */
export class ListControl extends Control {
  list = element("div");
  /** How many rows the list shows. */
  shown = -1;

  /**
   * @param {string} path
   * @param {Host} host
   */
  constructor(path, host) {
    super([]);
    this.path = path;
    this.host = host;
    const click = button("Click sites on the map", () =>
      host.pickOnMap({
        instruction: "Click each possible site.",
        onPlace: (place) => this.add(place),
      }),
    );
    const type = button("Type a site", async () => {
      const [west, south, east, north] = host.state.preview?.map.box ?? [0, 0, 0, 0];
      await this.add([Number(((west + east) / 2).toPrecision(6)), Number(((south + north) / 2).toPrecision(6))]);
      /** @type {HTMLElement | null} */ (this.list.querySelector("tbody tr:last-child input"))?.focus();
    });
    this.node.append(element("div", { className: "tools" }, click, type), this.list);
  }

  /** @returns {any[]} the draft's sites, if they are a list that can be edited here */
  rows() {
    const given = draft.get(this.path);
    return Array.isArray(given) && given.length <= mostListed ? given : [];
  }

  /** @returns {string[]} */
  axes() {
    const [first] = this.rows();
    return (first ? "lon" in first : this.host.state.facts.geographic) ? ["lon", "lat"] : ["x", "y"];
  }

  /**
   * @param {Point} place
   * @returns {Promise<void>}
   */
  add(place) {
    const rows = this.rows();
    const [east, north] = this.axes();
    let number = rows.length + 1;
    while (rows.some(({ name }) => name === `Site ${number}`)) number++;
    return this.set([...rows, { name: `Site ${number}`, [east]: place[0], [north]: place[1] }]);
  }

  /**
   * @param {any[]} rows
   * @returns {Promise<void>}
   */
  set(rows) {
    draft.set(this.path, rows.length ? rows : undefined);
    return this.host.changed(true);
  }

  update() {
    const rows = this.rows();
    if (rows.length === this.shown) return; // The user may be typing in it.
    this.shown = rows.length;
    const [east, north] = this.axes();
    const titles = {
      name: "Name",
      [east]: east === "lon" ? "Longitude" : "x",
      [north]: north === "lat" ? "Latitude" : "y",
    };
    const cells = rows.map((row) => [
      ...Object.entries(titles).map(([column, title]) => {
        const isName = column === "name";
        const input = element("input", { type: isName ? "text" : "number", step: "any", ariaLabel: title });
        input.value = row[column] ?? "";
        input.onchange = guarded(() => {
          row[column] = isName ? input.value : input.valueAsNumber;
          return this.set(this.rows());
        });
        return input;
      }),
      button("Remove", () => this.set(this.rows().filter((other) => other !== row))),
    ]);
    const columns = [...Object.values(titles), ""].map((title) => ({ title }));
    this.list.replaceChildren(rows.length ? table(columns, cells) : "");
  }
}
