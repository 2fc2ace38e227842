import { element } from "./dom.js";
import { roundStep, show } from "./words.js";

/**
 * @typedef {object} Series
 * @property {string} name
 * @property {{x: number, y: number | null, name?: string}[]} points one without a y is left out
 * @property {boolean} [joined] draws a line through them
 * @property {(index: number) => void} [onPick] is called when a point is clicked
 */

/**
 * @typedef {object} Axes
 * @property {string} x the title of that axis
 * @property {string} y
 * @property {boolean} [diagonal] gives both one range, and draws the line where they agree
 */

/** @typedef {{low: number, high: number, ticks: {value: number, label: string}[]}} Range */

/** Blue and orange, which colour-blind readers can tell apart. */
const colours = ["#005ab5", "#c85a00"];
const gridColour = "#e0e3e8";
const lineColour = "#8792a3";

// Lengths are in the units of the SVG's view box.
const size = { width: 480, height: 280, top: 10, bottom: 40, title: 22, letter: 6.6, gap: 6, tick: 16, centring: 4 };
const leastIntervals = 3;
/** The share of an axis's range that is added at each end, so that no dot lies on the edge. */
const padding = 0.05;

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
 * Returns an axis that holds some values, with round ticks. Whole values get whole ticks.
 * @param {number[]} values
 * @returns {Range}
 */
function rangeOf(values) {
  const narrowest = 1e-9; // A narrower range, relative to its values, is only rounding.
  const digits = 12;
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const margin = padding * (most - least > narrowest * Math.abs(most) ? most - least : Math.abs(most) || 1);
  const [low, high] = [least - margin, most + margin];
  const step = Math.max(roundStep((high - low) / leastIntervals), values.every(Number.isInteger) ? 1 : 0);
  const ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) {
    ticks.push({ value: k * step, label: show(k * step + 0, digits) }); // Adding 0 drops the sign of −0.
  }
  return { low, high, ticks };
}

/** A chart's frame, which leaves room for the longest labels. */
class Frame {
  /**
   * @param {Range} across
   * @param {Range} up
   */
  constructor(across, up) {
    const widest = (/** @type {Range} */ { ticks }) => size.letter * Math.max(0, ...ticks.map((t) => t.label.length));
    this.across = across;
    this.up = up;
    this.labelWidth = widest(across) + size.gap;
    this.left = size.title + widest(up) + size.gap;
    this.right = size.width - this.labelWidth / 2;
    this.bottom = size.height - size.bottom;
  }

  /**
   * @param {number} value
   * @returns {number}
   */
  x(value) {
    return this.left + ((this.right - this.left) * (value - this.across.low)) / (this.across.high - this.across.low);
  }

  /**
   * @param {number} value
   * @returns {number}
   */
  y(value) {
    return this.bottom + ((size.top - this.bottom) * (value - this.up.low)) / (this.up.high - this.up.low);
  }

  /**
   * @param {Axes} axes
   * @returns {SVGElement[]}
   */
  draw(axes) {
    const { left, right, bottom } = this;
    const parts = this.up.ticks.flatMap(({ value, label }) => [
      shape("line", { x1: left, x2: right, y1: this.y(value), y2: this.y(value), stroke: gridColour }),
      shape("text", { x: left - size.gap, y: this.y(value) + size.centring, "text-anchor": "end" }, label),
    ]);
    const stride = Math.ceil((this.labelWidth * this.across.ticks.length) / (right - left));
    for (const { value, label } of this.across.ticks.filter((_, k) => k % stride === 0)) {
      parts.push(shape("text", { x: this.x(value), y: bottom + size.tick, "text-anchor": "middle" }, label));
    }
    const upwards = { x: -(size.top + bottom) / 2, y: size.title / 2, transform: "rotate(-90)" };
    parts.push(
      shape("line", { x1: left, x2: right, y1: bottom, y2: axes.diagonal ? size.top : bottom, stroke: lineColour }),
      shape("text", { x: (left + right) / 2, y: size.height - size.centring, "text-anchor": "middle" }, axes.x),
      shape("text", { ...upwards, "text-anchor": "middle" }, axes.y),
    );
    return parts;
  }

  /**
   * @param {Series} series
   * @param {string} colour
   * @returns {SVGElement[]}
   */
  drawSeries({ points, joined, onPick }, colour) {
    const corners = points.flatMap(({ x, y }) => (y === null ? [] : [`${this.x(x)},${this.y(y)}`]));
    const parts = joined ? [shape("polyline", { points: corners.join(" "), fill: "none", stroke: colour })] : [];
    for (const [index, { x, y, name }] of points.entries()) {
      if (y === null) continue;
      const tooltip = shape("title", {}, `${name ? `${name}: ` : ""}${show(x, 4)}, ${show(y, 4)}`);
      const dot = shape("circle", { cx: this.x(x), cy: this.y(y), r: 3.2, fill: colour, "fill-opacity": 0.8 }, tooltip);
      if (onPick) {
        dot.classList.add("pickable");
        dot.addEventListener("click", () => onPick(index));
      }
      parts.push(dot);
    }
    return parts;
  }
}

/**
 * Draws some series, with a legend if there are several.
 * @param {Axes} axes
 * @param {Series[]} all
 * @returns {HTMLElement}
 */
export function chart(axes, all) {
  const known = all.flatMap((series) => series.points).filter(({ y }) => y !== null);
  if (!known.length) return element("div");
  const xs = known.map(({ x }) => x);
  const ys = known.map(({ y }) => Number(y));
  const both = rangeOf([...xs, ...ys]);
  const frame = axes.diagonal ? new Frame(both, both) : new Frame(rangeOf(xs), rangeOf(ys));
  const description = { role: "img", "aria-label": `${axes.y} by ${axes.x}` };
  const picture = shape("svg", { viewBox: `0 0 ${size.width} ${size.height}`, ...description }, ...frame.draw(axes));
  const legend = element("div", { className: "legend", hidden: all.length < 2 });
  for (const [k, series] of all.entries()) {
    picture.append(...frame.drawSeries(series, colours[k]));
    const entry = element("span", {}, `● ${series.name}`);
    entry.style.color = colours[k];
    legend.append(entry);
  }
  return element("div", {}, picture, legend);
}
