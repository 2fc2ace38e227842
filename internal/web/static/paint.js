/** @typedef {{row: number, x: number, y: number, size: number, name?: string}} Place */

/**
 * @typedef {object} Heat The objective on a square grid.
 * @property {number[]} box west, south, east and north
 * @property {number} side the cells along each side
 * @property {(number | null)[]} values row by row from the south; null where a site is forbidden
 */

/**
 * @typedef {object} Scene A job's map, as the server describes it.
 * @property {string} sense
 * @property {boolean} geographic
 * @property {number[]} box west, south, east and north
 * @property {{role: string, total: number, places: Place[]}[]} layers
 * @property {{role: string, rings: number[][][]}[]} outlines
 * @property {{label: string, value: number}[]} figures
 * @property {Heat | null} heat
 * @property {{from?: number[], to?: number[]}[]} [links] from each row of demand to its site
 * @property {{points: number[][]}[]} [roads] those of the problem's network
 * @property {{polygons: number[][][][]}[]} [catchments] of the chosen sites, by road
 * @property {string} [attribution] the credit for the roads
 */

/** @typedef {{role: string, location: number[]}} Mark A place that belongs to a solution. */
/** @typedef {(x: number, y: number) => [number, number]} Projection From the map's coordinates to pixels. */

const dot = "●";
const star = "★";
const hollowCircle = "○";

/**
 * How each role is drawn, and named in the legend.
 * @type {Record<string, {glyph: string, label: string, colour: string}>}
 */
export const styles = {
  demand: { glyph: dot, label: "demand", colour: "#3c3c3c99" },
  points: { glyph: dot, label: "points", colour: "#3c3c3c99" },
  attract: { glyph: dot, label: "attracting", colour: "#005ab5aa" },
  repel: { glyph: dot, label: "repelling", colour: "#c82828aa" },
  candidates: { glyph: "◇", label: "candidates", colour: "#3c3c3c" },
  own: { glyph: "■", label: "own stores", colour: "#005ab5" },
  rival: { glyph: "▲", label: "rival stores", colour: "#c82828" },
  best: { glyph: star, label: "best site", colour: "#111111" },
  follower: { glyph: star, label: "rival's reply", colour: "#c82828" },
  front: { glyph: hollowCircle, label: "Pareto front", colour: "#6a2c91" },
  alternative: { glyph: hollowCircle, label: "alternative", colour: "#111111" },
  closed: { glyph: "✕", label: "closes", colour: "#111111" },
  trial: { glyph: "✚", label: "your site", colour: "#007a4d" },
};

/** The red, green, blue and opacity of the heat map's worst cell, and of its best. */
const worstColour = [255, 250, 225, 255];
const bestColour = [240, 140, 20, 255];
/** A cell's rank, from 0 to 1, is raised to this power, so that the best few stand out. */
const rankPower = 3;

// Sizes are in CSS pixels.
const markSize = { star: 32, other: 17 };
const storeSize = { least: 9, most: 18 };
/** The white edge that sets a symbol off from the map, as a share of its size. */
const haloShare = 1 / 8;
/** The largest of n dots has the radius crowding/√n, within limits, so that the ink stays about the same. */
const largestDot = { crowding: 90, least: 2.5, most: 10 };
/** A smaller dot would not be seen. */
const leastDotRadius = 0.8;
/** The scale's bar and its backing. Each top and baseline is measured up from the bottom of the map. */
const scaleBar = { left: 14, top: 15, longest: 120, thickness: 3, baseline: 21 };
const scaleBacking = { left: 6, top: 38, width: 136, height: 32 };
/** The first digits that the scale's length may have, longest first. */
const roundDigits = [5, 2, 1];

/**
 * Colours the cells by the ranks of their values.
 * @param {Heat} heat
 * @param {number} sign 1 if higher is better, and −1 if lower
 * @returns {{image: HTMLCanvasElement, box: number[], worst: number, best: number}}
 */
export function shade({ box, side, values }, sign) {
  const cells = values.flatMap((value, index) => value === null ? [] : [{ value, index }]);
  cells.sort((a, b) => sign * (a.value - b.value));
  const pixels = new ImageData(side, side);
  for (const [rank, { index }] of cells.entries()) {
    const strength = (rank / cells.length) ** rankPower;
    const colour = worstColour.map((worst, channel) => worst + (bestColour[channel] - worst) * strength);
    const row = side - 1 - Math.floor(index / side); // An image starts in the north.
    const column = index % side;
    pixels.data.set(colour, colour.length * (row * side + column));
  }
  const image = document.createElement("canvas");
  image.width = side;
  image.height = side;
  image.getContext("2d")?.putImageData(pixels, 0, 0);
  return { image, box, worst: cells[0]?.value, best: cells.at(-1)?.value ?? NaN };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} role
 * @param {[number, number]} at
 * @param {number} size
 * @returns {void}
 */
function paintSymbol(pen, role, [x, y], size) {
  const { glyph, colour } = styles[role];
  pen.font = `${size}px sans-serif`;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.fillStyle = colour;
  pen.strokeStyle = "#fff";
  pen.lineWidth = size * haloShare;
  if (glyph !== hollowCircle) pen.strokeText(glyph, x, y);
  pen.fillText(glyph, x, y);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} role
 * @param {[number, number]} at
 * @returns {void}
 */
export function paintMark(pen, role, at) {
  paintSymbol(pen, role, at, styles[role].glyph === star ? markSize.star : markSize.other);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene["outlines"][number]} outline
 * @param {Projection} toScreen
 * @returns {void}
 */
function paintOutline(pen, { role, rings }, toScreen) {
  pen.beginPath();
  for (const ring of rings) {
    for (const [k, [x, y]] of ring.entries()) {
      if (k === 0) {
        pen.moveTo(...toScreen(x, y));
      } else {
        pen.lineTo(...toScreen(x, y));
      }
    }
    pen.closePath();
  }
  pen.strokeStyle = "#566070";
  pen.fillStyle = "#56607055";
  pen.lineWidth = 1;
  if (role === "exclude") pen.fill("evenodd");
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {NonNullable<Scene["links"]>} links
 * @param {Projection} toScreen
 * @returns {void}
 */
function paintLinks(pen, links, toScreen) {
  pen.beginPath();
  for (const { from, to } of links) {
    if (!from || !to) continue;
    pen.moveTo(...toScreen(from[0], from[1] ?? 0));
    pen.lineTo(...toScreen(to[0], to[1] ?? 0));
  }
  pen.strokeStyle = "#005ab555";
  pen.lineWidth = 1;
  pen.stroke();
}

/**
 * Adds some lines to the pen's path.
 * @param {CanvasRenderingContext2D} pen
 * @param {number[][][]} lines
 * @param {Projection} toScreen
 * @returns {void}
 */
function traceLines(pen, lines, toScreen) {
  for (const [first, ...rest] of lines) {
    pen.moveTo(...toScreen(first[0], first[1]));
    for (const [x, y] of rest) pen.lineTo(...toScreen(x, y));
  }
}

/**
 * Draws the catchments, and the roads over them.
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 * @param {Projection} toScreen
 * @returns {void}
 */
function paintNetwork(pen, { catchments = [], roads = [] }, toScreen) {
  const goldenAngle = 137.5; // It keeps any number of hues apart.
  for (const [k, { polygons }] of catchments.entries()) {
    pen.beginPath();
    traceLines(pen, polygons.flat(), toScreen);
    pen.fillStyle = `hsl(${k * goldenAngle} 60% 50% / 20%)`;
    pen.fill("evenodd");
  }
  const lines = roads.map((road) => road.points);
  pen.beginPath();
  traceLines(pen, lines, toScreen);
  pen.strokeStyle = "#88888888";
  pen.lineWidth = 0.7;
  pen.stroke();
}

/**
 * Writes a credit in the map's lower right corner.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} credit
 * @param {number} width
 * @param {number} height
 * @returns {void}
 */
export function paintCredit(pen, credit, width, height) {
  const margin = 6;
  pen.save();
  pen.font = "11px sans-serif";
  pen.textAlign = "right";
  pen.textBaseline = "bottom";
  pen.fillStyle = "#555555";
  pen.fillText(credit, width - margin, height - margin);
  pen.restore();
}

/**
 * Draws a table's places. A dot's area is in proportion to the place's size.
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene["layers"][number]} layer
 * @param {Projection} toScreen
 * @returns {void}
 */
function paintLayer(pen, { role, places }, toScreen) {
  const { glyph, colour } = styles[role];
  const largest = places.reduce((most, place) => Math.max(most, place.size), 0) || 1;
  const crowded = largestDot.crowding / Math.sqrt(places.length);
  const largestRadius = Math.min(largestDot.most, Math.max(largestDot.least, crowded));
  for (const place of places) {
    const at = toScreen(place.x, place.y);
    const share = Math.sqrt(place.size / largest);
    if (glyph !== dot) {
      paintSymbol(pen, role, at, storeSize.least + (storeSize.most - storeSize.least) * share);
      continue;
    }
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(...at, Math.max(leastDotRadius, largestRadius * share), 0, 2 * Math.PI);
    pen.fill();
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 * @param {Projection} toScreen
 * @returns {void}
 */
export function paintScene(pen, scene, toScreen) {
  paintNetwork(pen, scene, toScreen);
  for (const outline of scene.outlines) paintOutline(pen, outline, toScreen);
  paintLinks(pen, scene.links ?? [], toScreen);
  for (const layer of scene.layers) paintLayer(pen, layer, toScreen);
}

/**
 * Draws a bar of a round length in the map's lower left corner.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} perPixel the length of a pixel, in the unit
 * @param {string} unit
 * @param {number} height the map's, in pixels
 * @returns {void}
 */
export function paintScale(pen, perPixel, unit, height) {
  const longest = scaleBar.longest * perPixel;
  const power = 10 ** Math.floor(Math.log10(longest));
  const length = roundDigits.map((digit) => digit * power).find((candidate) => candidate <= longest) ?? power;
  const label = Number(length.toPrecision(1)).toLocaleString("en", { maximumSignificantDigits: 1 });
  pen.fillStyle = "#ffffffdd";
  pen.fillRect(scaleBacking.left, height - scaleBacking.top, scaleBacking.width, scaleBacking.height);
  pen.fillStyle = "#111";
  pen.fillRect(scaleBar.left, height - scaleBar.top, length / perPixel, scaleBar.thickness);
  pen.font = "12px sans-serif";
  pen.textAlign = "left";
  pen.textBaseline = "alphabetic";
  pen.fillText(`${label} ${unit}`, scaleBar.left, height - scaleBar.baseline);
}
