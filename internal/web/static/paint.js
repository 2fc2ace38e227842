import { badges, legendEntry, paintBadge, paintSymbols, paintText, siteColour, symbols } from "./symbols.js";
import { counted, isPlaceName, show } from "./words.js";

/** @typedef {import("./types.js").Scene} Scene */
/** @typedef {import("./types.js").Mark} Mark */
/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./plane.js").Viewport} Viewport */
/** @typedef {{row: number, name: string, size: number, point: Point, radius: number, colour: string}} Place */

// Sizes are in CSS pixels.
const storeRadius = { least: 3, most: 7 };
/** The largest of n dots has the radius crowding/√n, within limits, so that the ink stays about the same. */
const dotRadius = { crowding: 130, least: 1.2, leastLargest: 3, most: 11 };
/** The share of a row's demand from which it counts as in the catchment of the new stores. */
const leastShare = 0.1;
const majorRoads = ["motorway", "trunk", "primary", "secondary"];
/** The most names of one layer in a view, and the most that are tried. */
const names = { most: 16, tried: 200 };

/** A scene in its plane, ready to be drawn at any zoom. */
export class Drawing {
  /**
   * @param {Scene} scene
   * @param {import("./plane.js").Plane} plane
   * @param {Mark[]} sites the chosen ones, whose order gives the colours
   */
  constructor(scene, plane, sites) {
    this.scene = scene;
    this.plane = plane;
    this.sites = sites;
    /** The colour of each chosen site, by its row, or its index if it is no candidate. */
    this.colours = new Map(sites.map((site, k) => [site.row ?? k, siteColour(k)]));
    this.layers = scene.layers.map((layer) => ({ role: layer.role, places: this.placesOf(layer) }));
    this.shapes = this.shapesOf(scene);
  }

  /**
   * Returns a layer's places, the largest first. A symbol's area is in proportion to the place's size.
   * @param {Scene["layers"][number]} layer
   * @returns {Place[]}
   */
  placesOf({ role, places }) {
    /** @type {Map<number, string | undefined>} */
    const colours = new Map();
    if (role === "demand") {
      for (const { row, site } of this.scene.links ?? []) colours.set(row, this.colours.get(site ?? -1));
      for (const { row, site, share } of this.scene.shares ?? []) {
        if (share >= leastShare) colours.set(row, siteColour(site));
      }
    }
    const largest = places.reduce((most, place) => Math.max(most, place.size), 0) || 1;
    const crowded = Math.max(dotRadius.crowding / Math.sqrt(places.length), dotRadius.leastLargest);
    const radiusOf = (/** @type {number} */ share) => {
      if (role === "candidates") return storeRadius.least + 1;
      if (symbols[role].corners) return storeRadius.least + (storeRadius.most - storeRadius.least) * share;
      return Math.max(dotRadius.least, share * Math.min(crowded, dotRadius.most));
    };
    return places
      .map(({ row, name = "", size, x, y }) => ({
        row,
        name,
        size,
        point: this.plane.forward(x, y),
        radius: radiusOf(Math.sqrt(size / largest)),
        colour: colours.get(row) ?? symbols[role].colour,
      }))
      .sort((a, b) => b.size - a.size);
  }

  /**
   * @param {number[][][]} lines
   * @param {boolean} closed
   * @returns {Path2D}
   */
  pathOf(lines, closed) {
    const path = new Path2D();
    for (const line of lines) {
      const points = line.map(([x, y]) => this.plane.forward(x, y));
      path.moveTo(...points[0]);
      for (const point of points.slice(1)) path.lineTo(...point);
      if (closed) path.closePath();
    }
    return path;
  }

  /**
   * Returns the catchments, the roads, the outlines and the lines from rows to their sites.
   * @param {Scene} scene
   * @returns {{path: Path2D, fill?: string, stroke?: string, width?: number}[]}
   */
  shapesOf({ catchments = [], roads = [], outlines, links = [] }) {
    const roadsOf = (/** @type {boolean} */ major) =>
      this.pathOf(
        roads.filter((road) => majorRoads.includes(road.class) === major).map((road) => road.points),
        false,
      );
    // A straight line would contradict the routes.
    const straight = roads.length ? [] : links.filter(({ from, to }) => from && to);
    const bySite = Map.groupBy(straight, ({ site }) => this.colours.get(site ?? -1) ?? siteColour(0));
    return [
      ...catchments.map(({ site, polygons }) => ({
        path: this.pathOf(polygons.flat(), true),
        fill: `${this.colours.get(site) ?? siteColour(0)}2a`,
      })),
      { path: roadsOf(false), stroke: "#b4bac3", width: 0.6 },
      { path: roadsOf(true), stroke: "#858e9b", width: 1 },
      ...outlines.map(({ role, rings }) => ({
        path: this.pathOf(rings, true),
        stroke: "#566070",
        width: 1.5,
        fill: role === "exclude" ? "#56607040" : "",
      })),
      ...[...bySite].map(([colour, served]) => {
        const lines = served.map(({ from = [], to = [] }) => [from, to]);
        return { path: this.pathOf(lines, false), stroke: `${colour}38`, width: 0.6 };
      }),
    ];
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Viewport} view
   */
  paintShapes(pen, view) {
    pen.save();
    pen.translate(...view.toPixel([0, 0]));
    pen.scale(1 / view.perPixel, -1 / view.perPixel);
    for (const { path, fill, stroke, width = 1 } of this.shapes) {
      pen.fillStyle = fill || "#0000";
      pen.strokeStyle = stroke || "#0000";
      pen.lineWidth = width * view.perPixel;
      if (fill) pen.fill(path, "evenodd");
      if (stroke) pen.stroke(path);
    }
    pen.restore();
  }

  /**
   * Draws the reach of each site, where that is a circle.
   * @param {CanvasRenderingContext2D} pen
   * @param {Viewport} view
   */
  paintReach(pen, view) {
    const radius = this.scene.radius;
    if (!radius) return;
    for (const [k, { location }] of this.sites.entries()) {
      const point = this.plane.locate(location ?? [NaN]);
      const inPlane = this.plane.geographic ? radius / this.plane.scaleAt(point)[0] : radius;
      pen.beginPath();
      pen.arc(...view.toPixel(point), inPlane / view.perPixel, 0, 2 * Math.PI);
      pen.fillStyle = `${siteColour(k)}1c`;
      pen.fill();
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Viewport} view
   * @param {Mark[]} marks
   */
  paint(pen, view, marks) {
    this.paintReach(pen, view);
    this.paintShapes(pen, view);
    for (const { role, places } of this.layers) {
      const shown = places
        .map(({ point, radius, colour }) => ({ pixel: view.toPixel(point), radius, colour }))
        .filter(({ pixel }) => view.shows(pixel));
      for (const [colour, group] of Map.groupBy(shown, (place) => place.colour)) paintSymbols(pen, role, colour, group);
    }
    const placed = Object.keys(badges)
      .flatMap((role) => marks.filter((mark) => mark.role === role))
      .flatMap((mark) => (mark.location ? [{ ...mark, pixel: view.toPixel(this.plane.locate(mark.location)) }] : []))
      .filter(({ pixel }) => view.shows(pixel));
    this.paintNames(pen, view, placed);
    const taken = new Set(placed.filter(({ role }) => role === "site").map(({ pixel }) => String(pixel)));
    for (const { role, label, pixel } of placed) {
      // One of the user's own sites moves up until it is clear of the others at its place.
      while (role === "trial" && taken.has(String(pixel))) pixel[1] -= 2 * badges.trial.radius;
      if (role === "trial") taken.add(String(pixel));
      paintBadge(pen, role, label, pixel);
    }
  }

  /**
   * Labels the sites, and then the largest stores and places in view, wherever there is room.
   * @param {CanvasRenderingContext2D} pen
   * @param {Viewport} view
   * @param {(Mark & {pixel: Point})[]} marks
   */
  paintNames(pen, view, marks) {
    const halfHeight = 8;
    const gap = 3;
    const taken = marks.map(({ role, pixel: [x, y] }) => {
      const radius = badges[role].radius;
      return [x - radius, y - radius, x + radius, y + radius];
    });
    const written = new Set();
    const write = (/** @type {string} */ name, /** @type {Point} */ [x, y], /** @type {number} */ radius) => {
      if (!isPlaceName(name) || written.has(name)) return false;
      const width = pen.measureText(name).width;
      const room = [x + radius + gap, x - radius - gap - width]
        .map((left) => [left, y - halfHeight, left + width, y + halfHeight])
        .find(
          ([left, top, right, bottom]) =>
            view.shows([left, top]) &&
            view.shows([right, bottom]) &&
            !taken.some((other) => left < other[2] && other[0] < right && top < other[3] && other[1] < bottom),
        );
      if (!room) return false;
      taken.push(room);
      written.add(name);
      paintText(pen, name, [room[0], y]);
      return true;
    };
    pen.font = "bold 12px system-ui, sans-serif";
    for (const { role, name, pixel } of marks) {
      if (role === "site" || role === "trial") write(name, pixel, badges[role].radius);
    }
    pen.font = "11px system-ui, sans-serif";
    for (const { role, places } of this.layers.toReversed()) {
      const inView = places.filter(({ point }) => view.shows(view.toPixel(point)));
      // These are named only once the user has zoomed in on a few.
      if ((role === "rival" || role === "candidates") && inView.length > names.most) continue;
      let left = names.most;
      for (const { name, point, radius } of inView.slice(0, names.tried)) {
        if (left > 0 && write(name, view.toPixel(point), radius)) left--;
      }
    }
  }

  /**
   * Returns the place of some layers that is nearest to a pixel, if one is within a distance.
   * @param {Viewport} view
   * @param {Point} pixel
   * @param {number} within in pixels
   * @param {string} [role] by default, any
   * @returns {Place | undefined}
   */
  placeAt(view, pixel, within, role) {
    const [x, y] = view.toPlane(pixel);
    let least = within * view.perPixel;
    let nearest;
    for (const layer of this.layers.filter((some) => !role || some.role === role)) {
      for (const place of layer.places) {
        const distance = Math.hypot(place.point[0] - x, place.point[1] - y);
        if (distance <= least) [nearest, least] = [place, distance];
      }
    }
    return nearest;
  }

  /**
   * @param {Mark[]} marks
   * @returns {HTMLElement[]}
   */
  legend(marks) {
    const symbol = (/** @type {string} */ text, /** @type {string} */ role, /** @type {string} */ colour) =>
      legendEntry(text, (pen, pixel) => paintSymbols(pen, role, colour, [{ pixel, radius: 5 }]));
    const entries = this.scene.layers.map(({ role, total, places }) => {
      const sample = places.length < total ? ` (${show(places.length, 4)} of ${counted(total, "row")})` : "";
      return symbol(symbols[role].name + sample, role, symbols[role].colour);
    });
    if (this.scene.shares) {
      entries.push(symbol(`spends ${100 * leastShare} % or more at a new store`, "demand", siteColour(0)));
    } else if (this.scene.links) {
      entries.push(symbol("a colour for each site's demand", "demand", siteColour(0)));
    }
    for (const [role, { name }] of Object.entries(badges)) {
      const first = marks.find((mark) => mark.role === role);
      if (first) entries.push(legendEntry(name, (pen, pixel) => paintBadge(pen, role, first.label, pixel)));
    }
    return entries;
  }
}
