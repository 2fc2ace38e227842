/** @typedef {import("./types.js").Point} Point */

const ink = "#1c2430";
const white = "#fff";

/** These tell the catchments of neighbouring sites apart. The exported picture has the same. */
const siteColours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b08a00", "#56a4d9", "#6a3d9a", "#8c564b"];

/**
 * @param {number} site its number, from 0
 * @returns {string}
 */
export const siteColour = (site) => siteColours[site % siteColours.length];

/**
 * How the places of each layer are drawn and named. One with no corners is a dot.
 * @type {Record<string, {name: string, colour: string, edge?: string, corners?: Point[]}>}
 */
export const symbols = {
  demand: { name: "demand", colour: "#7c8594" },
  points: { name: "places", colour: "#566070" },
  attract: { name: "to be near", colour: "#005ab5" },
  repel: { name: "to be far from", colour: "#c82828" },
  candidates: {
    name: "possible sites",
    colour: white,
    edge: ink,
    corners: [
      [0, -1],
      [1, 0],
      [0, 1],
      [-1, 0],
    ],
  },
  own: {
    name: "own stores",
    colour: "#005ab5",
    edge: white,
    corners: [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
    ],
  },
  rival: {
    name: "other stores",
    colour: "#c82828",
    edge: white,
    corners: [
      [0, -1.1],
      [1.1, 0.9],
      [-1.1, 0.9],
    ],
  },
};

/**
 * How the marks of each role are drawn and named, in the order of drawing. A text stands in for the mark's label.
 * @type {Record<string, {name: string, radius: number, fill: string, edge: string, ink: string, text?: string}>}
 */
export const badges = {
  front: { name: "in other plans", radius: 4, fill: "#fff0", edge: "#6a2c91", ink, text: "" },
  runner_up: { name: "runner-up", radius: 8, fill: white, edge: ink, ink },
  closed: { name: "closes", radius: 9, fill: white, edge: "#c82828", ink: "#c82828", text: "×" },
  follower: { name: "rival's reply", radius: 11, fill: "#c82828", edge: white, ink: white, text: "R" },
  picked: { name: "in your plan", radius: 15, fill: "#007a4d33", edge: "#007a4d", ink, text: "" },
  trial: { name: "your own", radius: 10, fill: "#007a4d", edge: white, ink: white },
  site: { name: "chosen site", radius: 11, fill: ink, edge: white, ink: white },
};

/**
 * Draws the places of one layer that have one colour.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} role
 * @param {string} colour
 * @param {{pixel: Point, radius: number}[]} places
 * @returns {void}
 */
export function paintSymbols(pen, role, colour, places) {
  const { corners, edge } = symbols[role];
  pen.save();
  pen.fillStyle = colour;
  pen.strokeStyle = edge ?? colour;
  pen.lineWidth = 0.8;
  pen.globalAlpha = corners ? 1 : 0.7;
  for (const {
    pixel: [x, y],
    radius,
  } of places) {
    pen.beginPath();
    if (!corners) pen.arc(x, y, radius, 0, 2 * Math.PI);
    for (const [right, down] of corners ?? []) pen.lineTo(x + radius * right, y + radius * down);
    pen.closePath();
    pen.fill();
    if (edge) pen.stroke();
  }
  pen.restore();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} role
 * @param {string} label
 * @param {Point} pixel
 * @returns {void}
 */
export function paintBadge(pen, role, label, [x, y]) {
  const badge = badges[role];
  pen.save();
  pen.beginPath();
  pen.arc(x, y, badge.radius, 0, 2 * Math.PI);
  pen.fillStyle = badge.fill;
  pen.strokeStyle = badge.edge;
  pen.lineWidth = 1.5;
  pen.fill();
  pen.stroke();
  pen.fillStyle = badge.ink;
  pen.font = "bold 12px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.fillText(badge.text ?? label, x, y + 0.5);
  pen.restore();
}

/**
 * Writes a text with a white edge, which sets it off from the map.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {Point} pixel
 * @returns {void}
 */
export function paintText(pen, text, [x, y]) {
  pen.strokeStyle = white;
  pen.fillStyle = ink;
  pen.lineWidth = 3;
  pen.lineJoin = "round";
  pen.textBaseline = "middle";
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/**
 * Makes an entry of a legend.
 * @param {string} text
 * @param {(pen: CanvasRenderingContext2D, middle: Point) => void} paint draws its symbol
 * @returns {HTMLElement}
 */
export function legendEntry(text, paint) {
  const side = 32;
  const density = 2;
  const canvas = Object.assign(document.createElement("canvas"), { width: density * side, height: density * side });
  const pen = canvas.getContext("2d");
  pen?.scale(density, density);
  if (pen) paint(pen, [side / 2, side / 2]);
  const entry = document.createElement("span");
  entry.append(canvas, text);
  return entry;
}
