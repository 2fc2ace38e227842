import { latitudeOf, mercator } from "./plane.js";

/** @typedef {import("./types.js").Point} Point */

const tilePixels = 256;
const degreesPerTurn = 360;
const deepestLevel = 19;
/** More tiles than this in a view mean that it reaches beyond where its projection holds. */
const mostInView = 80;
const mostKept = 400;
/** The street map is pale, so that the answer stands out. */
const opacity = 0.7;

/** A street map. It requests nothing until it is painted. */
export class Tiles {
  /** @type {Map<string, HTMLImageElement>} */
  images = new Map();
  hasFailed = false;

  /**
   * @param {string} template the URL, with {z}, {x} and {y}
   * @param {() => void} arrived is called when a tile has loaded or failed
   */
  constructor(template, arrived) {
    this.template = template;
    this.arrived = arrived;
  }

  /**
   * @param {number} level
   * @param {number} column
   * @param {number} row
   * @returns {HTMLImageElement}
   */
  image(level, column, row) {
    const count = 2 ** level;
    const url = this.template
      .replace("{z}", String(level))
      .replace("{x}", String(((column % count) + count) % count))
      .replace("{y}", String(row));
    let image = this.images.get(url);
    if (!image) {
      if (this.images.size >= mostKept) this.images.delete(this.images.keys().next().value ?? "");
      image = new Image();
      image.onload = this.arrived;
      image.onerror = () => {
        this.hasFailed = true;
        this.arrived();
      };
      image.src = url;
      this.images.set(url, image);
    }
    return image;
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {import("./plane.js").Plane} plane
   * @param {import("./plane.js").Viewport} view
   */
  paint(pen, plane, view) {
    /** @type {Point[]} */
    const pixels = [
      [0, 0],
      [view.width, 0],
      [0, view.height],
      [view.width, view.height],
    ];
    // The world runs from 0 to 1, eastwards and southwards.
    const corners = pixels
      .map((pixel) => plane.toDegrees(view.toPlane(pixel)))
      .map(([lon, lat]) => [0.5 + lon / degreesPerTurn, 0.5 - mercator(lat) / degreesPerTurn]);
    const worldPixels = view.width / Math.hypot(corners[1][0] - corners[0][0], corners[1][1] - corners[0][1]);
    const level = Math.min(Math.max(Math.round(Math.log2(worldPixels / tilePixels)), 0), deepestLevel);
    const count = 2 ** level;
    const [columns, rows] = [0, 1].map((axis) => corners.map((corner) => Math.floor(count * corner[axis])));
    const [west, east] = [Math.min(...columns), Math.max(...columns)];
    const [north, south] = [Math.max(Math.min(...rows), 0), Math.min(Math.max(...rows), count - 1)];
    if (!((east - west + 1) * (south - north + 1) <= mostInView)) return;

    const pixelOf = (/** @type {number} */ column, /** @type {number} */ row) =>
      view.toPixel(
        plane.fromDegrees(degreesPerTurn * (column / count - 0.5), latitudeOf(degreesPerTurn * (0.5 - row / count))),
      );
    for (let row = north; row <= south; row++) {
      for (let column = west; column <= east; column++) {
        const image = this.image(level, column, row);
        if (!image.naturalWidth) continue;
        const [x, y] = pixelOf(column, row);
        const [rightX, rightY] = pixelOf(column + 1, row);
        const [downX, downY] = pixelOf(column, row + 1);
        pen.save();
        pen.globalAlpha = opacity;
        pen.transform(rightX - x, rightY - y, downX - x, downY - y, x, y);
        pen.drawImage(image, 0, 0, 1, 1);
        pen.restore();
      }
    }
  }
}
