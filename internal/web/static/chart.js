import { element, show } from "./dom.js";

/**
 * @typedef {object} Series
 * @property {string} name
 * @property {[number, number | null][]} points x and y; one without a y is left out
 * @property {(index: number) => void} [onPick] is called when a point is clicked
 */

/**
 * @typedef {object} Scale One axis's map from values to the picture.
 * @property {(share: number) => number} valueAt the value at a share of the way along the axis
 * @property {(value: number) => number} position
 */

/** Blue and orange, which colour-blind readers can tell apart. */
const colours = ["#005ab5", "#c85a00"];
const gridColour = "#e0e3e8";

// Lengths are in the units of the SVG's view box.
const viewBox = "0 0 470 228";
/** The plot's edges, which leave room for the labels. */
const plot = { left: 78, right: 440, top: 12, bottom: 190 };
/** How far the labels are from the plot, and from a grid line so as to be centred on it. */
const labelOffset = { left: 6, centring: 4, tick: 16, title: 33 };
const dotRadius = { plain: 2, clickable: 3.5 };

/** The intervals between the ticks of an axis. */
const intervals = 4;
/** The digits, or characters, that fit in a tick's label. */
const tickLength = { x: 4, y: 5, label: 14 };
/** The share of an axis's range that is added at each end, so that no dot lies on the edge. */
const padding = 0.04;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 * @returns {SVGElement}
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, String(value));
  }
  made.append(...children);
  return made;
}

/**
 * Fits values between two positions. If none is negative, neither is any part of the axis.
 * @param {number[]} values
 * @param {number} start
 * @param {number} end
 * @returns {Scale}
 */
function scale(values, start, end) {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const margin = (most - least || Math.abs(most) || 1) * padding;
  const low = least >= 0 ? Math.max(least - margin, 0) : least - margin;
  const high = most + margin;
  return {
    valueAt: (share) => low + (high - low) * share,
    position: (value) => start + (end - start) * (value - low) / (high - low),
  };
}

/**
 * Draws the grid lines and the ticks' labels.
 * @param {SVGElement} picture
 * @param {Scale} across
 * @param {Scale} up
 * @param {string[]} [labels]
 * @returns {void}
 */
function drawTicks(picture, across, up, labels) {
  for (let k = 0; k <= intervals; k++) {
    const share = k / intervals;
    const y = up.valueAt(share);
    const level = up.position(y);
    const yPlace = { x: plot.left - labelOffset.left, y: level + labelOffset.centring, "text-anchor": "end" };
    picture.append(shape("line", { x1: plot.left, x2: plot.right, y1: level, y2: level, stroke: gridColour }));
    picture.append(shape("text", yPlace, show(y, tickLength.y)));

    const x = labels ? Math.round((labels.length - 1) * share) : across.valueAt(share);
    const xText = labels ? labels[x].slice(0, tickLength.label) : show(x, tickLength.x);
    const xPlace = { x: across.position(x), y: plot.bottom + labelOffset.tick, "text-anchor": "middle" };
    picture.append(shape("text", xPlace, xText));
  }
}

/**
 * @param {SVGElement} picture
 * @param {Series} series
 * @param {string} colour
 * @param {Scale} across
 * @param {Scale} up
 * @param {string[]} [labels]
 * @returns {void}
 */
function drawSeries(picture, { points, onPick }, colour, across, up, labels) {
  const corners = points.flatMap(([x, y]) => y === null ? [] : [`${across.position(x)},${up.position(y)}`]);
  picture.append(shape("polyline", { points: corners.join(" "), fill: "none", stroke: colour }));
  const radius = onPick ? dotRadius.clickable : dotRadius.plain;
  for (const [index, [x, y]] of points.entries()) {
    if (y === null) continue;
    const tooltip = shape("title", {}, `${labels?.[x] ?? show(x)}: ${show(y)}`);
    const dot = shape("circle", { cx: across.position(x), cy: up.position(y), r: radius, fill: colour }, tooltip);
    if (onPick) {
      dot.setAttribute("tabindex", "-1");
      dot.addEventListener("click", () => onPick(index));
    }
    picture.append(dot);
  }
}

/**
 * Draws lines with dots, and their legend.
 * @param {string} xName
 * @param {Series[]} all
 * @param {string[]} [labels] if given, x is an index into them
 * @returns {HTMLElement}
 */
export function chart(xName, all, labels) {
  const known = all.flatMap((series) => series.points).filter(([, y]) => y !== null);
  if (!known.length) return element("div");
  const across = scale(known.map(([x]) => x), plot.left, plot.right);
  const up = scale(known.map(([, y]) => Number(y)), plot.bottom, plot.top);

  const names = all.map((series) => series.name).join(" and ");
  const picture = shape("svg", { viewBox, role: "group", "aria-label": `${names} by ${xName}` });
  drawTicks(picture, across, up, labels);
  const titlePlace = { x: (plot.left + plot.right) / 2, y: plot.bottom + labelOffset.title, "text-anchor": "middle" };
  picture.append(shape("text", titlePlace, xName));

  const legend = element("div", { className: "legend" });
  for (const [k, series] of all.entries()) {
    drawSeries(picture, series, colours[k], across, up, labels);
    const entry = element("span", {}, `● ${series.name}`);
    entry.style.color = colours[k];
    legend.append(entry);
  }
  return element("div", {}, picture, legend);
}
