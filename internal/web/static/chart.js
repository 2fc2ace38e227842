import { element, show } from "./dom.js";

/** @typedef {{name: string, points: [number, number | null][], onPick?: (index: number) => void}} Series */

const colours = ["#005ab5", "#c85a00"];
const [left, right, top, bottom] = [78, 440, 12, 190];

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children @returns {SVGElement} */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {number[]} values @returns {[number, number]} */
function range(values) {
  const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  const margin = (high - low || Math.abs(high) || 1) * 0.04;
  return [low >= 0 ? Math.max(low - margin, 0) : low - margin, high + margin];
}

/** Draws lines with dots. With labels, x is an index into them.
 * @param {string} xName @param {Series[]} all @param {string[]} [labels] @returns {HTMLElement} */
export function chart(xName, all, labels) {
  const known = all.flatMap((series) => series.points).filter((point) => point[1] !== null);
  if (!known.length) return element("div");
  const [x0, x1] = range(known.map((point) => point[0])), [y0, y1] = range(known.map((point) => Number(point[1])));
  const across = (/** @type {number} */ x) => left + (right - left) * (x - x0) / (x1 - x0);
  const up = (/** @type {number} */ y) => bottom - (bottom - top) * (y - y0) / (y1 - y0);
  const picture = shape("svg", { viewBox: "0 0 470 228", role: "group", "aria-label": `${all.map((series) => series.name).join(" and ")} by ${xName}` });
  for (let k = 0; k <= 4; k++) {
    const y = y0 + (y1 - y0) * k / 4, x = labels ? Math.round((labels.length - 1) * k / 4) : x0 + (x1 - x0) * k / 4;
    picture.append(shape("line", { x1: left, x2: right, y1: up(y), y2: up(y), stroke: "#e0e3e8" }),
      shape("text", { x: left - 6, y: up(y) + 4, "text-anchor": "end" }, show(y, 5)),
      shape("text", { x: across(x), y: bottom + 16, "text-anchor": "middle" }, labels ? labels[x].slice(0, 14) : show(x, 4)));
  }
  picture.append(shape("text", { x: (left + right) / 2, y: bottom + 33, "text-anchor": "middle" }, xName));
  const legend = element("div", { className: "legend" });
  all.forEach(({ name, points, onPick }, number) => {
    const colour = colours[number];
    const line = points.flatMap(([x, y]) => y === null ? [] : [`${across(x)},${up(y)}`]).join(" ");
    picture.append(shape("polyline", { points: line, fill: "none", stroke: colour }));
    points.forEach(([x, y], index) => {
      if (y === null) return;
      const dot = shape("circle", { cx: across(x), cy: up(y), r: onPick ? 3.5 : 2, fill: colour }, shape("title", {}, `${labels?.[x] ?? show(x)}: ${show(y)}`));
      if (onPick) {
        dot.setAttribute("tabindex", "-1");
        dot.addEventListener("click", () => onPick(index));
      }
      picture.append(dot);
    });
    const entry = element("span", {}, `● ${name}`);
    entry.style.color = colour;
    legend.append(entry);
  });
  return element("div", {}, picture, legend);
}
