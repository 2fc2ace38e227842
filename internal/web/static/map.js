import { button, element, note, report, show } from "./dom.js";
import { paintCredit, paintMark, paintScale, paintScene, shade, styles } from "./paint.js";

/** @typedef {import("./paint.js").Scene} Scene */
/** @typedef {import("./paint.js").Mark} Mark */
/** @typedef {(x: number, y: number) => unknown} Pick Takes a place that the user picks, in the map's coordinates. */

const kilometresPerDegree = 111.195;
const degreesPerTurn = 360;
/** Near a pole, a degree of longitude is drawn no narrower than this share of one of latitude. */
const leastAspect = 0.1;

/** The factors by which one step of each control zooms in. */
const zoomStep = { button: 0.5, key: 0.7, wheel: Math.exp(-0.2) };
/** The least size of a pixel, as a share of the scene's height. */
const finestPixel = 1e-8;
/** How long the map must rest before it asks for a finer heat map, so that a drag asks only once. */
const restMilliseconds = 400;
/** The digits of the values at the ends of the heat map's legend. */
const legendDigits = 5;

// Lengths are in CSS pixels.
const panStep = 30;
/** A press that moves this far is a drag, and no click. */
const leastDrag = 5;
/** How near the pointer must be to a place to show its name. */
const hoverRadius = 7;
/** The side of the square that shows which place Enter scores. */
const cursorSize = 8;

/**
 * Returns the length of a unit of x over that of a unit of y, in the middle of a scene.
 * @param {Scene} scene
 * @returns {number}
 */
function aspectOf({ geographic, box: [, south, , north] }) {
  if (!geographic) return 1;
  const latitude = (south + north) / 2;
  return Math.max(Math.cos(2 * Math.PI * latitude / degreesPerTurn), leastAspect);
}

/**
 * @param {string} role
 * @param {string} remark
 * @returns {HTMLElement}
 */
function legendEntry(role, remark = "") {
  const { glyph, label, colour } = styles[role];
  const symbol = element("b", {}, glyph);
  symbol.style.color = colour;
  return element("span", {}, symbol, ` ${label}${remark}`);
}

/** A map that pans and zooms, and asks for a finer heat map of what it shows. */
export class MapView {
  /** @type {Mark[]} */
  marks = [];
  /** The centre of the view, in the map's coordinates. */
  x = 0;
  y = 0;
  /** The units of y in a pixel. It is 0 until the canvas has a size. */
  perPixel = 0;
  /** The ids of the latest timer for a finer heat map, and of the latest animation frame. */
  timer = 0;
  frame = 0;
  legend = element("div", { className: "legend" });
  canvas = element("canvas", {
    tabIndex: 0,
    role: "application",
    ariaLabel: "Map. Arrows pan, plus and minus zoom, and Enter scores the centre.",
  });

  /**
   * @param {Scene} scene
   * @param {string} heatName
   * @param {(box: number[]) => Promise<Scene>} refine fetches the scene within west, south, east and north
   * @param {Pick} pick
   */
  constructor(scene, heatName, refine, pick) {
    this.scene = scene;
    this.heatName = heatName;
    this.refine = refine;
    this.sign = scene.sense === "maximise" ? 1 : -1;
    /** The heat map of the whole scene, and then perhaps a finer one of a part. */
    this.heats = scene.heat ? [shade(scene.heat, this.sign)] : [];
    this.aspect = aspectOf(scene);
    this.node = element("div", {},
      this.canvas,
      button("Zoom in", () => this.zoom(zoomStep.button)),
      button("Zoom out", () => this.zoom(1 / zoomStep.button)),
      button("Show all", () => this.fit()),
      this.legend,
      note("Click to score a site. By keyboard: arrows pan, + and − zoom, Enter scores the centre."));
    this.listenToPointer(pick);
    this.listenToKeys(pick);
    const resizes = new ResizeObserver(() => this.perPixel ? this.redraw() : this.fit());
    resizes.observe(this.canvas);
  }

  /** @param {Pick} pick */
  listenToPointer(pick) {
    const canvas = this.canvas;
    let travelled = 0;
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
    canvas.onclick = (event) => {
      if (travelled < leastDrag) pick(...this.toWorld(event.offsetX, event.offsetY));
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      const factor = zoomStep.wheel ** -Math.sign(event.deltaY);
      // The pan keeps the place under the pointer where it is.
      const right = event.offsetX - canvas.clientWidth / 2;
      const down = event.offsetY - canvas.clientHeight / 2;
      this.pan(right * (1 - factor), down * (1 - factor));
      this.zoom(factor);
    };
  }

  /** @param {Pick} pick */
  listenToKeys(pick) {
    /** @type {Record<string, () => unknown>} */
    const actions = {
      ArrowLeft: () => this.pan(-panStep, 0),
      ArrowRight: () => this.pan(panStep, 0),
      ArrowUp: () => this.pan(0, -panStep),
      ArrowDown: () => this.pan(0, panStep),
      "+": () => this.zoom(zoomStep.key),
      "=": () => this.zoom(zoomStep.key),
      "-": () => this.zoom(1 / zoomStep.key),
      Enter: () => pick(this.x, this.y),
    };
    this.canvas.onkeydown = (event) => {
      const action = actions[event.key];
      const isBrowserShortcut = event.ctrlKey || event.metaKey || event.altKey;
      if (!action || isBrowserShortcut) return;
      event.preventDefault();
      action();
    };
    this.canvas.onfocus = () => this.redraw();
    this.canvas.onblur = () => this.redraw();
  }

  /**
   * Returns the view's map to pixels. It reads the canvas's size once, since that is too slow for each place.
   * @returns {import("./paint.js").Projection}
   */
  projection() {
    const originX = this.canvas.clientWidth / 2 - this.x * this.aspect / this.perPixel;
    const originY = this.canvas.clientHeight / 2 + this.y / this.perPixel;
    return (x, y) => [originX + x * this.aspect / this.perPixel, originY - y / this.perPixel];
  }

  /**
   * Returns the map's coordinates of a pixel.
   * @param {number} x
   * @param {number} y
   * @returns {[number, number]}
   */
  toWorld(x, y) {
    const right = x - this.canvas.clientWidth / 2;
    const down = y - this.canvas.clientHeight / 2;
    return [this.x + right * this.perPixel / this.aspect, this.y - down * this.perPixel];
  }

  /**
   * Words the topmost named place near a pixel, if there is one.
   * @param {number} pixelX
   * @param {number} pixelY
   * @returns {string}
   */
  nameAt(pixelX, pixelY) {
    const [x, y] = this.toWorld(pixelX, pixelY);
    const radius = hoverRadius * this.perPixel;
    const named = this.scene.layers.flatMap((layer) => layer.places).filter((place) => place.name);
    const near = named.findLast((place) => Math.hypot((place.x - x) * this.aspect, place.y - y) < radius);
    return near ? `${near.name}: ${show(near.size)}` : "";
  }

  /** Shows the whole scene. */
  fit() {
    const [west, south, east, north] = this.scene.box;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width) return;
    this.x = (west + east) / 2;
    this.y = (south + north) / 2;
    this.perPixel = Math.max((east - west) * this.aspect / width, (north - south) / height);
    this.heats = this.heats.slice(0, 1);
    this.redraw();
  }

  /**
   * @param {number} right in pixels
   * @param {number} down in pixels
   */
  pan(right, down) {
    this.x += right * this.perPixel / this.aspect;
    this.y -= down * this.perPixel;
    this.moved();
  }

  /** @param {number} factor below 1 zooms in */
  zoom(factor) {
    const [, south, , north] = this.scene.box;
    const height = north - south;
    this.perPixel = Math.min(Math.max(this.perPixel * factor, height * finestPixel), height);
    this.moved();
  }

  /** Redraws after a pan or a zoom, and refines the heat map once the view has come to rest. */
  moved() {
    this.redraw();
    clearTimeout(this.timer);
    if (!this.scene.heat) return;
    this.timer = window.setTimeout(() => this.refineHeat().catch(report), restMilliseconds);
  }

  /** @returns {Promise<void>} */
  async refineHeat() {
    if (!this.canvas.isConnected) return;
    const timer = this.timer;
    const southWest = this.toWorld(0, this.canvas.clientHeight);
    const northEast = this.toWorld(this.canvas.clientWidth, 0);
    const { heat } = await this.refine([...southWest, ...northEast]);
    const stillInPlace = timer === this.timer;
    if (heat && stillInPlace) this.heats[1] = shade(heat, this.sign);
    this.redraw();
  }

  /** Paints at the next frame, once however often it is called until then. */
  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.paint());
  }

  paint() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    // Setting the size also clears the canvas.
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    const pen = this.canvas.getContext("2d");
    if (!pen || !this.perPixel) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    const toScreen = this.projection();
    for (const { image, box: [west, south, east, north] } of this.heats) {
      const [left, top] = toScreen(west, north);
      const [right, bottom] = toScreen(east, south);
      pen.clearRect(left, top, right - left, bottom - top);
      pen.drawImage(image, left, top, right - left, bottom - top);
    }
    paintScene(pen, this.scene, toScreen);
    paintCredit(pen, this.scene.attribution ?? "", width, height);
    for (const { role, location: [x, y = 0] } of this.marks) {
      // On the globe, a mark is drawn at the copy of its longitude that is nearest to the view.
      const turns = this.scene.geographic ? Math.round((x - this.x) / degreesPerTurn) : 0;
      paintMark(pen, role, toScreen(x - degreesPerTurn * turns, y));
    }
    if (this.canvas.matches(":focus-visible")) {
      pen.strokeRect((width - cursorSize) / 2, (height - cursorSize) / 2, cursorSize, cursorSize);
    }
    if (this.scene.geographic) {
      paintScale(pen, this.perPixel * kilometresPerDegree, "km", height);
    } else {
      paintScale(pen, this.perPixel, "map units", height);
    }
    this.updateLegend();
  }

  updateLegend() {
    const entries = this.scene.layers.map(({ role, total, places }) => {
      const isSample = places.length < total;
      return legendEntry(role, isSample ? ` (${show(places.length)} of ${show(total)})` : "");
    });
    const markedRoles = new Set(this.marks.map((mark) => mark.role));
    for (const role of markedRoles) entries.push(legendEntry(role));
    const heat = this.heats.at(-1);
    if (heat) {
      const worst = `${this.heatName}: ${show(heat.worst, legendDigits)}`;
      const ramp = element("i", { className: "ramp" });
      entries.push(element("span", {}, worst, ramp, show(heat.best, legendDigits)));
      entries.push(element("span", {}, "grey: forbidden"));
    }
    this.legend.replaceChildren(...entries);
  }
}
