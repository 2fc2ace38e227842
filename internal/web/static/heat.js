/** @typedef {NonNullable<import("./types.js").Scene["heat"]>} Grid */

/** The red, green, blue and opacity of the worst cell, of the best, and of one where no site may be. */
const worstColour = [255, 244, 200, 50];
const bestColour = [240, 140, 20, 175];
const forbiddenColour = [86, 96, 112, 30];
/** A cell's rank, from 0 to 1, is raised to this power, so that the best few stand out. */
const rankPower = 3;
/** The picture has this many lines for a row of cells, since rows are not equally high in Mercator's projection. */
const linesForARow = 3;

/** The objective with the new facility in each cell, coloured by the cells' ranks. */
export class Heat {
  /**
   * @param {Grid} grid
   * @param {boolean} higherIsBetter
   * @param {import("./plane.js").Plane} plane
   */
  constructor({ box, side, values }, higherIsBetter, plane) {
    const cells = values.flatMap((value, index) => (value === null ? [] : [{ value, index }]));
    cells.sort((a, b) => (higherIsBetter ? a.value - b.value : b.value - a.value));
    this.hasForbidden = cells.length < values.length;
    const colours = values.map(() => forbiddenColour);
    for (const [rank, { index }] of cells.entries()) {
      const strength = (rank / cells.length) ** rankPower;
      colours[index] = worstColour.map((worst, channel) => worst + (bestColour[channel] - worst) * strength);
    }
    this.northWest = plane.forward(box[0], box[3]);
    this.southEast = plane.forward(box[2], box[1]);

    const pixels = new ImageData(side, linesForARow * side);
    for (let line = 0; line < pixels.height; line++) {
      const north = this.northWest[1] + ((this.southEast[1] - this.northWest[1]) * (line + 0.5)) / pixels.height;
      const share = (plane.inverse([0, north])[1] - box[1]) / (box[3] - box[1]);
      const row = Math.min(Math.max(Math.floor(side * share), 0), side - 1);
      for (let column = 0; column < side; column++) {
        pixels.data.set(colours[row * side + column], bestColour.length * (line * side + column));
      }
    }
    this.image = Object.assign(document.createElement("canvas"), { width: side, height: pixels.height });
    this.image.getContext("2d")?.putImageData(pixels, 0, 0);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {import("./plane.js").Viewport} view
   */
  paint(pen, view) {
    const [left, top] = view.toPixel(this.northWest);
    const [right, bottom] = view.toPixel(this.southEast);
    pen.drawImage(this.image, left, top, right - left, bottom - top);
  }
}
