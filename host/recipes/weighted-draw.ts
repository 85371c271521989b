import type { Random } from "../../sim/sounds.js";

/** Draws items in proportion to their weights. */
export function weightedDraw<Item>(items: Item[], weightOf: (item: Item) => number): (random: Random) => Item {
  let total = 0;
  const bounds = Float64Array.from(items, (item) => (total += weightOf(item)));
  return (random) => {
    const drawn = random() * total;
    let [low, high] = [0, items.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (bounds[middle] > drawn) high = middle;
      else low = middle + 1;
    }
    return items[low];
  };
}
