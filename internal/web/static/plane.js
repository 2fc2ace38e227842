/** @typedef {import("./types.js").Scene} Scene */
/** @typedef {import("./types.js").Point} Point */

const radian = Math.PI / 180;
const kilometresPerDegree = 111.195;
const degreesPerTurn = 360;
/** Mercator's projection is cut off here. */
const mostLatitude = 85;

/**
 * @param {number} latitude
 * @returns {number} Mercator's northing, in degrees of the equator
 */
export const mercator = (latitude) =>
  Math.asinh(Math.tan(radian * Math.min(Math.max(latitude, -mostLatitude), mostLatitude))) / radian;

/**
 * @param {number} northing
 * @returns {number}
 */
export const latitudeOf = (northing) => Math.atan(Math.sinh(radian * northing)) / radian;

/**
 * The plane in which a scene is drawn, with one scale on both axes. Its origin is the scene's middle, since a canvas
 * keeps few digits. Degrees are drawn in Mercator's projection, as street maps are.
 */
export class Plane {
  /** @param {Scene} scene */
  constructor({ geographic, box, degrees, kilometres }) {
    this.geographic = geographic;
    this.graticule = degrees;
    this.kilometres = kilometres;
    this.isOnEarth = geographic || Boolean(degrees);
    const middle = (box[1] + box[3]) / 2;
    this.originX = (box[0] + box[2]) / 2;
    this.originY = geographic ? mercator(middle) : middle;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {Point} where a place of the scene is
   */
  forward(x, y = 0) {
    return [x - this.originX, (this.geographic ? mercator(y) : y) - this.originY];
  }

  /**
   * @param {number[]} location
   * @returns {Point} the same as forward, at the copy of the longitude that is nearest to the scene
   */
  locate([x, y]) {
    const turns = this.geographic ? Math.round((x - this.originX) / degreesPerTurn) : 0;
    return this.forward(x - degreesPerTurn * turns, y);
  }

  /**
   * @param {Point} point
   * @returns {Point} the place in the scene's coordinates
   */
  inverse([x, y]) {
    return [x + this.originX, this.geographic ? latitudeOf(y + this.originY) : y + this.originY];
  }

  /**
   * @param {Point} point
   * @returns {Point} the longitude and latitude, if the scene is on the earth
   */
  toDegrees(point) {
    const [x, y] = this.inverse(point);
    if (!this.graticule) return [x, y];
    const { box, side, places } = this.graticule;
    const across = ((side - 1) * (x - box[0])) / (box[2] - box[0]);
    const up = ((side - 1) * (y - box[1])) / (box[3] - box[1]);
    const column = Math.min(Math.max(Math.floor(across), 0), side - 2);
    const row = Math.min(Math.max(Math.floor(up), 0), side - 2);
    const between = (/** @type {number} */ a, /** @type {number} */ b, /** @type {number} */ t) => a + (b - a) * t;
    const along = (/** @type {number} */ node, /** @type {number} */ axis) =>
      between(places[node][axis], places[node + 1][axis], across - column);
    const node = row * side + column;
    const [lon, lat] = [0, 1].map((axis) => between(along(node, axis), along(node + side, axis), up - row));
    return [lon, lat];
  }

  /**
   * Inverts toDegrees. In a projected system, that takes a few of Newton's steps.
   * @param {number} lon
   * @param {number} lat
   * @returns {Point}
   */
  fromDegrees(lon, lat) {
    if (!this.graticule) return this.forward(lon, lat);
    const steps = 4;
    const small = (this.graticule.box[2] - this.graticule.box[0]) * 1e-4;
    /** @type {Point} */
    let point = [0, 0];
    for (let step = 0; step < steps; step++) {
      const [x, y] = point;
      const here = this.toDegrees(point);
      const [a, c] = this.toDegrees([x + small, y]).map((degrees, axis) => (degrees - here[axis]) / small);
      const [b, d] = this.toDegrees([x, y + small]).map((degrees, axis) => (degrees - here[axis]) / small);
      const [east, north] = [lon - here[0], lat - here[1]];
      const determinant = a * d - b * c;
      point = [x + (d * east - b * north) / determinant, y + (a * north - c * east) / determinant];
    }
    return point;
  }

  /**
   * @param {Point} point
   * @returns {[number, string]} the length of one of the plane's units there, and the unit of that length
   */
  scaleAt(point) {
    if (this.geographic) return [kilometresPerDegree * Math.cos(radian * this.inverse(point)[1]), "km"];
    return this.kilometres ? [this.kilometres, "km"] : [1, "map units"];
  }

  /**
   * @param {Point} point
   * @returns {string} the place for a reader, in degrees if they are known
   */
  word(point) {
    const decimals = 4;
    const digits = 6;
    if (!this.isOnEarth)
      return this.inverse(point)
        .map((x) => Number(x.toPrecision(digits)))
        .join(", ");
    const [turning, lat] = this.toDegrees(point);
    const lon = turning - degreesPerTurn * Math.round(turning / degreesPerTurn);
    const angle = (/** @type {number} */ degrees, /** @type {string} */ sides) =>
      `${Math.abs(degrees).toFixed(decimals)}° ${sides[degrees < 0 ? 1 : 0]}`;
    return `${angle(lat, "NS")}, ${angle(lon, "EW")}`;
  }
}

/** The part of a plane that a canvas shows. */
export class Viewport {
  /** The middle of the view. */
  x = 0;
  y = 0;
  /** The plane's units in a pixel. It is 0 until the canvas has a size. */
  perPixel = 0;
  width = 0;
  height = 0;

  /**
   * @param {Point} point
   * @returns {Point}
   */
  toPixel([x, y]) {
    return [this.width / 2 + (x - this.x) / this.perPixel, this.height / 2 - (y - this.y) / this.perPixel];
  }

  /**
   * @param {Point} pixel
   * @returns {Point}
   */
  toPlane([x, y]) {
    return [this.x + (x - this.width / 2) * this.perPixel, this.y - (y - this.height / 2) * this.perPixel];
  }

  /**
   * @param {Point} pixel
   * @returns {boolean}
   */
  shows([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  /**
   * Shows all of some points, and at least a length across.
   * @param {Point[]} points
   * @param {number} least
   */
  fit(points, least) {
    const margin = 36;
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
    const last = points.length - 1;
    this.x = (xs[0] + xs[last]) / 2;
    this.y = (ys[0] + ys[last]) / 2;
    const across = Math.max(xs[last] - xs[0], least) / (this.width - margin);
    this.perPixel = Math.max(across, Math.max(ys[last] - ys[0], least) / (this.height - margin));
  }

  /**
   * Zooms, and keeps what is at a pixel where it is.
   * @param {number} perPixel
   * @param {Point} pixel
   */
  zoomAt(perPixel, pixel) {
    const [x, y] = this.toPlane(pixel);
    this.x = x + ((this.x - x) * perPixel) / this.perPixel;
    this.y = y + ((this.y - y) * perPixel) / this.perPixel;
    this.perPixel = perPixel;
  }
}
