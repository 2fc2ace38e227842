/** @typedef {{row: number, x: number, y: number, size: number, name?: string}} Place */
/** @typedef {{box: number[], side: number, values: (number | null)[]}} Heat */
/** @typedef {{sense: string, geographic: boolean, box: number[], layers: {role: string, total: number, places: Place[]}[],
 *   outlines: {role: string, rings: number[][][]}[], figures: {label: string, value: number}[], heat: Heat | null}} Scene */
/** @typedef {{role: string, location: number[]}} Mark */
/** @typedef {(x: number, y: number) => [number, number]} Projection */

/** The legend's symbol, its words and the colour of each role. @type {Record<string, [string, string, string]>} */
export const styles = {
  demand: ["●", "demand", "#3c3c3c99"], points: ["●", "points", "#3c3c3c99"], attract: ["●", "attracting", "#005ab5aa"], repel: ["●", "repelling", "#c82828aa"],
  own: ["■", "own stores", "#005ab5"], rival: ["▲", "rival stores", "#c82828"],
  best: ["★", "best site", "#111111"], follower: ["★", "rival's reply", "#c82828"], front: ["○", "Pareto front", "#6a2c91"],
  alternative: ["○", "alternative", "#111111"], closed: ["✕", "closes", "#111111"], trial: ["✚", "your site", "#007a4d"],
};

/** Colours the cells by the ranks of their values, so that the best few stand out.
 * @param {Heat} heat @param {number} sign 1 if higher is better, and −1 if lower
 * @returns {{image: HTMLCanvasElement, box: number[], worst: number, best: number}} */
export function shade(heat, sign) {
  const image = Object.assign(document.createElement("canvas"), { width: heat.side, height: heat.side });
  const pixels = new ImageData(heat.side, heat.side);
  const cells = heat.values.flatMap((value, k) => value === null ? [] : [[value, k]]).sort((a, b) => sign * (a[0] - b[0]));
  cells.forEach(([, k], rank) => {
    const t = (rank / cells.length) ** 3, row = heat.side - 1 - Math.floor(k / heat.side);
    pixels.data.set([255 - 15 * t, 250 - 110 * t, 225 - 205 * t, 255], 4 * (row * heat.side + k % heat.side));
  });
  image.getContext("2d")?.putImageData(pixels, 0, 0);
  return { image, box: heat.box, worst: cells[0]?.[0], best: cells.at(-1)?.[0] ?? NaN };
}

/** @param {CanvasRenderingContext2D} pen @param {string} role @param {[number, number]} at @param {number} size @returns {void} */
export function symbol(pen, role, [x, y], size) {
  const [glyph, , colour] = styles[role];
  Object.assign(pen, { font: `${size}px sans-serif`, textAlign: "center", textBaseline: "middle", fillStyle: colour, strokeStyle: "#fff", lineWidth: size / 8 });
  if (glyph !== "○") pen.strokeText(glyph, x, y);
  pen.fillText(glyph, x, y);
}

/** @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Projection} toScreen @returns {void} */
export function paintScene(pen, scene, toScreen) {
  for (const { role, rings } of scene.outlines) {
    pen.beginPath();
    for (const ring of rings) {
      ring.forEach(([x, y], k) => k ? pen.lineTo(...toScreen(x, y)) : pen.moveTo(...toScreen(x, y)));
      pen.closePath();
    }
    Object.assign(pen, { strokeStyle: "#566070", fillStyle: "#56607055", lineWidth: 1 });
    if (role === "exclude") pen.fill("evenodd");
    pen.stroke();
  }
  for (const { role, places } of scene.layers) {
    const largest = places.reduce((most, place) => Math.max(most, place.size), 0) || 1;
    const widest = Math.min(10, Math.max(2.5, 90 / Math.sqrt(places.length)));
    for (const place of places) {
      const at = toScreen(place.x, place.y), share = Math.sqrt(place.size / largest);
      if (styles[role][0] !== "●") {
        symbol(pen, role, at, 9 + 9 * share);
        continue;
      }
      pen.fillStyle = styles[role][2];
      pen.beginPath();
      pen.arc(...at, Math.max(0.8, widest * share), 0, 2 * Math.PI);
      pen.fill();
    }
  }
}

/** @param {CanvasRenderingContext2D} pen @param {number} perPixel @param {string} unit @param {number} height @returns {void} */
export function paintScale(pen, perPixel, unit, height) {
  const power = 10 ** Math.floor(Math.log10(120 * perPixel));
  const length = [5, 2, 1].map((step) => step * power).find((candidate) => candidate <= 120 * perPixel) ?? power;
  pen.fillStyle = "#ffffffdd";
  pen.fillRect(6, height - 38, 136, 32);
  Object.assign(pen, { fillStyle: "#111", font: "12px sans-serif", textAlign: "left", textBaseline: "alphabetic" });
  pen.fillRect(14, height - 15, length / perPixel, 3);
  pen.fillText(`${Number(length.toPrecision(1)).toLocaleString("en", { maximumSignificantDigits: 1 })} ${unit}`, 14, height - 21);
}
