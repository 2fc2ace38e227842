import { button, element, report, show } from "./dom.js";
import { paintScale, paintScene, shade, styles, symbol } from "./paint.js";

/** @typedef {import("./paint.js").Scene} Scene @typedef {import("./paint.js").Mark} Mark */

const kilometresPerDegree = 111.195;

/** A map that pans and zooms, and asks for a finer heat map of what it shows. */
export class MapView {
  /** @param {Scene} scene @param {string} heatName @param {(box: number[]) => Promise<Scene>} refine @param {(x: number, y: number) => unknown} pick */
  constructor(scene, heatName, refine, pick) {
    this.scene = scene;
    this.heatName = heatName;
    this.refine = refine;
    /** @type {Mark[]} */
    this.marks = [];
    this.sign = scene.sense === "maximise" ? 1 : -1;
    this.heats = scene.heat ? [shade(scene.heat, this.sign)] : [];
    this.squeeze = scene.geographic ? Math.max(Math.cos((scene.box[1] + scene.box[3]) * Math.PI / 360), 0.1) : 1;
    this.x = this.y = this.perPixel = this.timer = this.frame = 0;
    this.canvas = element("canvas", { tabIndex: 0, role: "application", ariaLabel: "Map. Arrows pan, plus and minus zoom, and Enter scores the centre." });
    this.legend = element("div", { className: "legend" });
    this.node = element("div", {}, this.canvas, button("Zoom in", () => this.zoom(0.5)), button("Zoom out", () => this.zoom(2)),
      button("Show all", () => this.fit()), this.legend,
      element("p", { className: "note" }, "Click to score a site. By keyboard: arrows pan, + and − zoom, Enter scores the centre."));
    this.listen(pick);
    new ResizeObserver(() => this.perPixel ? this.redraw() : this.fit()).observe(this.canvas);
  }

  /** @param {(x: number, y: number) => unknown} pick @returns {void} */
  listen(pick) {
    let travelled = 0;
    const canvas = this.canvas;
    canvas.onpointerdown = (event) => {
      travelled = 0;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (event.buttons) {
        travelled += Math.hypot(event.movementX, event.movementY);
        this.pan(-event.movementX, -event.movementY);
      }
      canvas.title = this.nameAt(event.offsetX, event.offsetY);
    };
    canvas.onclick = (event) => travelled < 5 && pick(...this.toWorld(event.offsetX, event.offsetY));
    canvas.onwheel = (event) => {
      event.preventDefault();
      const factor = Math.exp(Math.sign(event.deltaY) / 5);
      this.pan((event.offsetX - canvas.clientWidth / 2) * (1 - factor), (event.offsetY - canvas.clientHeight / 2) * (1 - factor));
      this.zoom(factor);
    };
    /** @type {Record<string, () => unknown>} */
    const keys = {
      ArrowLeft: () => this.pan(-30, 0), ArrowRight: () => this.pan(30, 0), ArrowUp: () => this.pan(0, -30), ArrowDown: () => this.pan(0, 30),
      "+": () => this.zoom(0.7), "=": () => this.zoom(0.7), "-": () => this.zoom(1 / 0.7), Enter: () => pick(this.x, this.y),
    };
    canvas.onkeydown = (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    };
    canvas.onfocus = canvas.onblur = () => this.redraw();
  }

  /** @param {number} x @param {number} y @returns {[number, number]} */
  toScreen = (x, y) => [this.canvas.clientWidth / 2 + (x - this.x) * this.squeeze / this.perPixel, this.canvas.clientHeight / 2 - (y - this.y) / this.perPixel];

  /** @param {number} x @param {number} y @returns {[number, number]} */
  toWorld = (x, y) => [this.x + (x - this.canvas.clientWidth / 2) * this.perPixel / this.squeeze, this.y - (y - this.canvas.clientHeight / 2) * this.perPixel];

  /** @param {number} x @param {number} y @returns {string} */
  nameAt(x, y) {
    const [wx, wy] = this.toWorld(x, y);
    const near = this.scene.layers.flatMap((layer) => layer.places)
      .filter((place) => place.name && Math.hypot((place.x - wx) * this.squeeze, place.y - wy) < 7 * this.perPixel).at(-1);
    return near ? `${near.name}: ${show(near.size)}` : "";
  }

  /** @returns {void} */
  fit() {
    const [west, south, east, north] = this.scene.box;
    if (!this.canvas.clientWidth) return;
    [this.x, this.y] = [(west + east) / 2, (south + north) / 2];
    this.perPixel = Math.max((east - west) * this.squeeze / this.canvas.clientWidth, (north - south) / this.canvas.clientHeight);
    this.heats.length = Math.min(this.heats.length, 1);
    this.redraw();
  }

  /** @param {number} right @param {number} down @returns {void} */
  pan(right, down) {
    this.x += right * this.perPixel / this.squeeze;
    this.y -= down * this.perPixel;
    this.moved();
  }

  /** @param {number} factor @returns {void} */
  zoom(factor) {
    const size = this.scene.box[3] - this.scene.box[1];
    this.perPixel = Math.min(Math.max(this.perPixel * factor, size * 1e-8), size);
    this.moved();
  }

  /** @returns {void} */
  moved() {
    this.redraw();
    clearTimeout(this.timer);
    if (!this.scene.heat) return;
    const timer = this.timer = window.setTimeout(() => {
      if (!this.canvas.isConnected) return;
      this.refine([...this.toWorld(0, this.canvas.clientHeight), ...this.toWorld(this.canvas.clientWidth, 0)]).then(({ heat }) => {
        if (heat && timer === this.timer) this.heats[1] = shade(heat, this.sign);
        this.redraw();
      }, report);
    }, 400);
  }

  /** @returns {void} */
  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.paint());
  }

  /** @returns {void} */
  paint() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const pen = Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio }).getContext("2d");
    if (!pen || !this.perPixel) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    // Reading the canvas's size for each place would be slow.
    const [originX, originY] = this.toScreen(0, 0);
    /** @type {import("./paint.js").Projection} */
    const toScreen = (x, y) => [originX + x * this.squeeze / this.perPixel, originY - y / this.perPixel];
    for (const { image, box } of this.heats) {
      const [x0, y0] = toScreen(box[0], box[3]), [x1, y1] = toScreen(box[2], box[1]);
      pen.clearRect(x0, y0, x1 - x0, y1 - y0);
      pen.drawImage(image, x0, y0, x1 - x0, y1 - y0);
    }
    paintScene(pen, this.scene, toScreen);
    for (const { role, location: [x, y = 0] } of this.marks) {
      const turns = this.scene.geographic ? Math.round((x - this.x) / 360) : 0;
      symbol(pen, role, toScreen(x - 360 * turns, y), styles[role][0] === "★" ? 32 : 17);
    }
    if (this.canvas.matches(":focus-visible")) pen.strokeRect(width / 2 - 4, height / 2 - 4, 8, 8);
    paintScale(pen, this.perPixel * (this.scene.geographic ? kilometresPerDegree : 1), this.scene.geographic ? "km" : "map units", height);
    this.explain();
  }

  /** @returns {void} */
  explain() {
    const entry = (/** @type {string} */ role, note = "") => {
      const glyph = element("b", {}, styles[role][0]);
      glyph.style.color = styles[role][2];
      return element("span", {}, glyph, ` ${styles[role][1]}${note}`);
    };
    const heat = this.heats.at(-1);
    this.legend.replaceChildren(
      ...this.scene.layers.map(({ role, total, places }) => entry(role, places.length < total ? ` (${show(places.length)} of ${show(total)})` : "")),
      ...[...new Set(this.marks.map((mark) => mark.role))].map((role) => entry(role)),
      ...heat ? [element("span", {}, `${this.heatName}: ${show(heat.worst, 5)}`, element("i", { className: "ramp" }), show(heat.best, 5)),
        element("span", {}, "grey: forbidden")] : []);
  }
}
