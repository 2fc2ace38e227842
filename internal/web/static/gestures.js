/** @typedef {import("./types.js").Point} Point */

/**
 * @typedef {object} Controls What the pointer and the keys can do to a map. Points are pixels of its canvas.
 * @property {(right: number, down: number) => void} pan
 * @property {(factor: number, at?: Point) => void} zoom a factor below 1 zooms in
 * @property {(at: Point) => void} pick
 * @property {(at: Point) => void} hover
 */

/** The factors by which one step of each control zooms in. */
const zoomStep = { key: 0.7, wheel: Math.exp(-0.2) };
/** The pixels of an arrow's step, and of one with Shift. */
const panStep = { usual: 30, fine: 3 };
/** A press that moves this many pixels is a drag, and no click. */
const leastDrag = 5;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Controls} controls
 * @returns {void}
 */
export function listenToPointers(canvas, controls) {
  /** @type {Map<number, Point>} */
  const pressed = new Map();
  let travelled = 0;
  const at = (/** @type {MouseEvent} */ event) => /** @type {Point} */ ([event.offsetX, event.offsetY]);
  const apart = (/** @type {Point} */ a, /** @type {Point} */ b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  canvas.onpointerdown = (event) => {
    travelled = 0;
    pressed.set(event.pointerId, at(event));
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const last = pressed.get(event.pointerId);
    if (!last) return controls.hover(at(event));
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, at(event));
    travelled += apart(last, at(event));
    if (other) return controls.zoom(apart(last, other) / Math.max(apart(at(event), other), 1), other);
    controls.pan(last[0] - event.offsetX, last[1] - event.offsetY);
  };
  canvas.onlostpointercapture = (event) => pressed.delete(event.pointerId);
  canvas.onclick = (event) => {
    if (travelled < leastDrag) controls.pick(at(event));
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    controls.zoom(zoomStep.wheel ** -Math.sign(event.deltaY), at(event));
  };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Controls} controls
 * @returns {void}
 */
export function listenToKeys(canvas, controls) {
  canvas.onkeydown = (event) => {
    const step = event.shiftKey ? panStep.fine : panStep.usual;
    /** @type {Point} */
    const middle = [canvas.clientWidth / 2, canvas.clientHeight / 2];
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => controls.pan(-step, 0),
      ArrowRight: () => controls.pan(step, 0),
      ArrowUp: () => controls.pan(0, -step),
      ArrowDown: () => controls.pan(0, step),
      "+": () => controls.zoom(zoomStep.key, middle),
      "=": () => controls.zoom(zoomStep.key, middle),
      "-": () => controls.zoom(1 / zoomStep.key, middle),
      Enter: () => controls.pick(middle),
    };
    const action = actions[event.key];
    const isBrowserShortcut = event.ctrlKey || event.metaKey || event.altKey;
    if (!action || isBrowserShortcut) return;
    event.preventDefault();
    action();
    controls.hover(middle);
  };
}
