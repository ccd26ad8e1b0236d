import type { Baseline } from './baseline.js';
import { interferenceAt, usefulPower } from './model.js';
import { MultiplierSearch } from './multiplier.js';

/** Fills each tone from its floor up to `level`, to a depth of `most` at most, and returns the power spent. */
function fill(level: number, floor: Float64Array, most: Float64Array, spectrum: Float64Array): number {
  let spent = 0;
  for (let k = 0; k < floor.length; k++) {
    const depth = level - floor[k];
    spent += spectrum[k] = depth < 0 ? 0 : depth < most[k] ? depth : most[k];
  }
  return spent;
}

/** Iterative water-filling: each user in turn maximises its own rate against what it hears, whatever its weight. */
export const iwf: Baseline = {
  maxRounds: 100,
  tolerance: 1e-3,
  isSelfish: true,
  begin(search) {
    const { model, power } = search;
    const multipliers = new MultiplierSearch(search);
    const [floor, useful, mask] = Array.from({ length: 3 }, () => new Float64Array(model.tones));
    // Past the last useful watt, the rest of an exact budget spreads under the mask.
    const respond = (multiplier: number, spectrum: Float64Array): number =>
      multiplier > 0 ? fill(1 / multiplier, floor, useful, spectrum) : fill(Infinity, floor, mask, spectrum);
    const waterFill = (n: number): number => {
      for (let k = 0, i = n; k < model.tones; k++, i += model.users) {
        floor[k] = interferenceAt(model, power, k, n);
        useful[k] = usefulPower(model, i, floor[k]);
        mask[k] = model.mask[i];
      }
      return multipliers.spend(n, respond);
    };
    return function* () {
      let moved = 0;
      for (const n of model.controlled) {
        moved = Math.max(moved, waterFill(n));
        yield;
      }
      return moved;
    };
  },
};
