import { draft } from "./draft.js";

const kilometresPerDegree = 111.195;
const kilometresInAMetre = 0.001;

/** What the user's files say, from which the form takes its suggestions. */
export class Facts {
  /** @param {import("./types.js").Scene} [scene] */
  constructor(scene) {
    const layers = scene?.layers ?? [];
    const stores = layers.filter((layer) => layer.table === "facilities").flatMap((layer) => layer.places);
    const sizesOf = (/** @type {{size: number}[]} */ some) =>
      some
        .map(({ size }) => size)
        .filter((size) => size > 0)
        .sort((a, b) => a - b);
    const chain = draft.get("problem/chain");
    const own = stores.filter(({ row }) => chain !== undefined && scene?.chains?.[row] === String(chain));

    this.hasPlaces = layers.length > 0;
    this.geographic = scene?.geographic ?? false;
    this.chains = [...new Set(Object.values(scene?.chains ?? {}))].filter(Boolean).sort();
    /** The sizes of the user's stores in rising order, or of all stores for a newcomer; and those of the others. */
    this.sizes = sizesOf(own.length ? own : stores);
    this.rivalSizes = sizesOf(stores.filter((store) => !own.includes(store)));
    this.demand = layers[0]?.sum ?? 0;
    this.allSizes = sizesOf(stores).reduce((sum, size) => sum + size, 0);

    const [west, south, east, north] = scene?.box ?? [0, 0, 1, 1];
    /** The size of the map, and the unit of straight distances. */
    this.extent = this.geographic ? kilometresPerDegree * (north - south) : Math.max(east - west, north - south);
    this.lengthUnit = "map units";
    if (this.geographic) {
      this.lengthUnit = "km";
    } else if (scene?.kilometres) {
      this.lengthUnit = scene.kilometres === kilometresInAMetre ? "metres" : "feet";
    }
  }

  /** @returns {string} */
  get travelUnit() {
    const travel = draft.get("problem/travel");
    if (!travel) return this.lengthUnit;
    if (!travel.network) return "the unit of your costs";
    return travel.measure === "km" ? "km" : "minutes";
  }
}

/**
 * @param {number[]} sorted
 * @returns {number} the median, or 1 of none
 */
export const typical = (sorted) => sorted[Math.floor(sorted.length / 2)] ?? 1;
