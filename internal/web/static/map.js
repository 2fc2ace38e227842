import { call } from "./api.js";
import { button, element, guarded, report } from "./dom.js";
import { listenToKeys, listenToPointers } from "./gestures.js";
import { Heat } from "./heat.js";
import { Drawing } from "./paint.js";
import { Plane, Viewport } from "./plane.js";
import { legendEntry, paintText } from "./symbols.js";
import { Tiles } from "./tiles.js";
import { roundStep, show } from "./words.js";

/** @typedef {import("./types.js").Scene} Scene */
/** @typedef {import("./types.js").Mark} Mark */
/** @typedef {import("./types.js").Point} Point */

const buttonZoom = 0.5;
/** The least size of a pixel, as a share of the scene's size. */
const finestPixel = 1e-7;
/** A view of the answer shows at least this share of the scene. */
const answerShare = 0.2;
/** How long the map must rest before it asks for a new heat map, so that a drag asks only once. */
const restMilliseconds = 400;
/** How many pixels the pointer may be from a place that it names. */
const hoverRadius = 8;

/** @type {Promise<{tiles: string, credit: string}> | undefined} */
let settings;

/** A map that pans and zooms. */
export class MapView {
  /** @type {Mark[]} */
  marks = [];
  /**
   * The corners of an area that is being drawn, in the scene's coordinates.
   * @type {Point[]}
   */
  sketch = [];
  /** @type {((place: Point, pixel: Point) => unknown) | null} */
  onPick = null;
  /**
   * Fetches the scene with a heat map of west, south, east and north.
   * @type {((box: number[]) => Promise<Scene>) | null}
   */
  refine = null;
  /** @type {Heat | null} */
  heat = null;
  /** @type {Tiles | null} */
  tiles = null;
  tileCredit = "";
  view = new Viewport();
  /** The ids of the latest timer for a heat map, and of the latest animation frame. */
  timer = 0;
  frame = 0;
  legend = element("div", { className: "legend" });
  /** Names the place under the pointer. */
  readout = element("span", { className: "readout" });
  canvas = element("canvas", {
    className: "map",
    tabIndex: 0,
    role: "application",
    ariaLabel: "Map. Arrows pan, plus and minus zoom, and Enter picks the place in the middle.",
  });

  answerButton = button("Show the answer", () => this.fitAnswer());
  streetButton = button("Street map", () => this.toggleStreets());

  /**
   * @param {Scene} scene
   * @param {Mark[]} marks
   */
  constructor(scene, marks = []) {
    this.scene = scene;
    this.plane = new Plane(scene);
    this.drawing = new Drawing(scene, this.plane, []);
    this.streetButton.hidden = true;
    this.streetButton.ariaPressed = "false";
    const tools = element(
      "div",
      { className: "tools" },
      button("Zoom in", () => this.zoom(buttonZoom)),
      button("Zoom out", () => this.zoom(1 / buttonZoom)),
      button("Show all", () => this.fitAll()),
      this.answerButton,
      this.streetButton,
      this.readout,
    );
    this.node = element("div", {}, this.canvas, tools, this.legend);
    listenToPointers(this.canvas, this);
    listenToKeys(this.canvas, this);
    this.canvas.onfocus = () => this.redraw();
    this.canvas.onblur = () => this.redraw();
    new ResizeObserver(() => this.resize()).observe(this.canvas);
    this.show(scene, marks);
  }

  /**
   * Changes what is shown. The view stays, unless the scene's extent has changed and the user is not picking places.
   * @param {Scene} scene
   * @param {Mark[]} marks
   */
  show(scene, marks = []) {
    const middle = this.plane.inverse([this.view.x, this.view.y]);
    const staysInPlace = this.onPick || String(scene.box) === String(this.scene.box);
    this.scene = scene;
    this.plane = new Plane(scene);
    this.drawing = new Drawing(
      scene,
      this.plane,
      marks.filter((mark) => mark.role === "site"),
    );
    this.heat = scene.heat && new Heat(scene.heat, scene.sense === "maximise", this.plane);
    this.setMarks(marks);
    [this.view.x, this.view.y] = this.plane.forward(...middle);
    if (!staysInPlace) this.fitAll();
    this.offerStreets().catch(report);
  }

  /** @param {Mark[]} marks */
  setMarks(marks) {
    this.marks = marks;
    this.answerButton.hidden = !this.answerPoints().length;
    this.updateLegend();
    this.redraw();
  }

  /** @returns {Promise<void>} */
  async offerStreets() {
    settings ??= call("GET", "/web/settings.json");
    this.streetButton.hidden = !(await settings).tiles || !this.plane.isOnEarth;
  }

  /** @returns {Promise<void>} */
  async toggleStreets() {
    const { tiles = "", credit = "" } = (await settings) ?? {};
    this.tiles = this.tiles ? null : new Tiles(tiles, () => this.redraw());
    this.tileCredit = this.tiles ? credit : "";
    this.streetButton.ariaPressed = String(Boolean(this.tiles));
    this.updateLegend();
    this.redraw();
  }

  /** @returns {Point[]} */
  answerPoints() {
    return this.marks.flatMap(({ role, location }) =>
      role === "site" && location ? [this.plane.locate(location)] : [],
    );
  }

  /** @returns {Point[]} */
  corners() {
    const [west, south, east, north] = this.scene.box;
    return [this.plane.forward(west, south), this.plane.forward(east, north)];
  }

  /** @returns {number} the scene's size in the plane */
  extent() {
    const [low, high] = this.corners();
    return Math.max(high[0] - low[0], high[1] - low[1]);
  }

  resize() {
    this.view.width = this.canvas.clientWidth;
    this.view.height = this.canvas.clientHeight;
    if (this.view.perPixel) {
      this.moved();
    } else {
      this.fitMost();
    }
  }

  /** Shows the answer and nearly all places. A few far ones would otherwise shrink the rest to a corner. */
  fitMost() {
    const leftOut = 0.003;
    const worthwhile = 0.8;
    this.fitAll();
    const points = this.drawing.layers.flatMap(({ places }) => places.map(({ point }) => point));
    const cut = Math.floor(leftOut * points.length);
    if (!cut || !this.view.width || !this.answerPoints().length) return;
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
    const whole = this.view.perPixel;
    this.view.fit([[xs[cut], ys[cut]], [xs[xs.length - 1 - cut], ys[ys.length - 1 - cut]], ...this.answerPoints()], 0);
    if (!(this.view.perPixel > 0 && this.view.perPixel < worthwhile * whole)) this.fitAll();
  }

  fitAll() {
    this.view.perPixel = 0;
    if (!this.view.width) return;
    this.view.fit([...this.corners(), ...this.answerPoints()], 0);
    this.moved();
  }

  fitAnswer() {
    this.view.fit(this.answerPoints(), answerShare * this.extent());
    this.moved();
  }

  /**
   * @param {number} right in pixels
   * @param {number} down in pixels
   */
  pan(right, down) {
    this.view.x += right * this.view.perPixel;
    this.view.y -= down * this.view.perPixel;
    this.moved();
  }

  /**
   * @param {number} factor below 1 zooms in
   * @param {Point} [at] the pixel that stays; by default, that of the chosen site which is nearest to the middle
   */
  zoom(factor, at) {
    const view = this.view;
    const fromMiddle = (/** @type {Point} */ [x, y]) => Math.hypot(x - view.width / 2, y - view.height / 2);
    const sites = this.answerPoints()
      .map((point) => view.toPixel(point))
      .filter((pixel) => view.shows(pixel));
    const anchor = at ?? sites.sort((a, b) => fromMiddle(a) - fromMiddle(b))[0] ?? [view.width / 2, view.height / 2];
    view.zoomAt(Math.min(Math.max(view.perPixel * factor, finestPixel * this.extent()), this.extent()), anchor);
    this.moved();
  }

  /** @param {Point} pixel */
  pick(pixel) {
    const [x, y] = this.plane.inverse(this.view.toPlane(pixel));
    const [nextX] = this.plane.inverse(this.view.toPlane([pixel[0] + 1, pixel[1]]));
    // A place is known to about a pixel, so it gets no more decimals than that needs.
    const decimals = Math.min(Math.max(1 - Math.floor(Math.log10(nextX - x)), 0), 20);
    guarded(() => this.onPick?.([Number(x.toFixed(decimals)), Number(y.toFixed(decimals))], pixel))();
  }

  /** @param {Point} pixel */
  hover(pixel) {
    const place = this.drawing.placeAt(this.view, pixel, hoverRadius);
    const named = place ? `${place.name || `row ${place.row + 1}`}: ${show(place.size, 4)} · ` : "";
    this.readout.textContent = named + this.plane.word(this.view.toPlane(pixel));
  }

  /** Redraws after a pan or a zoom, and fetches a heat map of the view once that has come to rest. */
  moved() {
    this.redraw();
    clearTimeout(this.timer);
    if (this.heat) this.timer = window.setTimeout(() => this.refineHeat().catch(report), restMilliseconds);
  }

  /** @returns {Promise<void>} */
  async refineHeat() {
    if (!this.canvas.isConnected || !this.refine) return;
    const timer = this.timer;
    const southWest = this.plane.inverse(this.view.toPlane([0, this.view.height]));
    const northEast = this.plane.inverse(this.view.toPlane([this.view.width, 0]));
    const { heat } = await this.refine([...southWest, ...northEast]);
    const stillInPlace = timer === this.timer;
    if (!heat || !stillInPlace) return;
    this.heat = new Heat(heat, this.scene.sense === "maximise", this.plane);
    this.updateLegend();
    this.redraw();
  }

  /** Paints at the next frame, once however often it is called until then. */
  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.paint());
  }

  paint() {
    const view = this.view;
    // Setting the size also clears the canvas.
    this.canvas.width = view.width * devicePixelRatio;
    this.canvas.height = view.height * devicePixelRatio;
    const pen = this.canvas.getContext("2d");
    if (!pen || !view.perPixel) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    if (this.plane.isOnEarth) this.tiles?.paint(pen, this.plane, view);
    if (this.tiles?.hasFailed) this.readout.textContent = "Some of the street map could not be loaded.";
    this.heat?.paint(pen, view);
    this.drawing.paint(pen, view, this.marks);
    this.paintSketch(pen);
    this.paintScale(pen);
    if (this.canvas.matches(":focus-visible")) {
      // The square shows which place Enter picks.
      const side = 10;
      pen.strokeStyle = "#007a4d";
      pen.lineWidth = 2;
      pen.strokeRect((view.width - side) / 2, (view.height - side) / 2, side, side);
    }
  }

  /** @param {CanvasRenderingContext2D} pen */
  paintSketch(pen) {
    const half = 3;
    const pixels = this.sketch.map((place) => this.view.toPixel(this.plane.locate(place)));
    pen.beginPath();
    for (const pixel of pixels) pen.lineTo(...pixel);
    pen.closePath();
    pen.strokeStyle = "#007a4d";
    pen.fillStyle = "#007a4d22";
    pen.lineWidth = 2;
    pen.fill("evenodd");
    pen.stroke();
    for (const [x, y] of pixels) pen.strokeRect(x - half, y - half, 2 * half, 2 * half);
  }

  /**
   * Draws a bar of a round length in the lower left corner.
   * @param {CanvasRenderingContext2D} pen
   */
  paintScale(pen) {
    const bar = { inset: 12, longest: 120, thickness: 3 };
    const [scale, unit] = this.plane.scaleAt([this.view.x, this.view.y]);
    const perPixel = scale * this.view.perPixel;
    const length = roundStep(bar.longest * perPixel);
    pen.font = "12px system-ui, sans-serif";
    paintText(pen, `${show(length)} ${unit}`, [bar.inset, this.view.height - 2 * bar.inset]);
    pen.fillRect(bar.inset, this.view.height - bar.inset, length / perPixel, bar.thickness);
  }

  updateLegend() {
    const swatch = (/** @type {string} */ text, /** @type {string} */ colour) =>
      legendEntry(text, (pen, [x, y]) => {
        const half = 7;
        pen.fillStyle = colour;
        pen.fillRect(x - half, y - half, 2 * half, 2 * half);
      });
    const entries = this.drawing.legend(this.marks);
    if (this.heat) entries.push(swatch("darker: a better site", "#f5b05e"));
    if (this.heat?.hasForbidden) entries.push(swatch("no site allowed", "#dfe1e5"));
    const credits = new Set([this.tileCredit, this.scene.attribution ?? ""].filter(Boolean));
    this.legend.replaceChildren(...entries, ...[...credits].map((credit) => element("small", {}, credit)));
  }
}
