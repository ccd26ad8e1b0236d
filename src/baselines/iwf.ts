import type { Baseline } from './baseline.js';
import { interferenceAt } from './model.js';
import { MultiplierSearch } from './multiplier.js';
import { setCeiling } from './prices.js';

/** Iterative water-filling: each user in turn maximises its own rate against what it hears, whatever its weight. */
export const iwf: Baseline = {
  maxRounds: 100,
  tolerance: 1e-4,
  isSelfish: true,
  begin(search) {
    const { model, power } = search;
    const { tones } = model;
    const multipliers = new MultiplierSearch(search);
    const floor = new Float64Array(tones);
    const ceiling = new Float64Array(tones);
    const fill = (multiplier: number, spectrum: Float64Array): number => {
      const level = multiplier > 0 ? 1 / multiplier : Infinity;
      let spent = 0;
      for (let k = 0; k < tones; k++) {
        const depth = level - floor[k];
        spent += spectrum[k] = depth < 0 ? 0 : depth < ceiling[k] ? depth : ceiling[k];
      }
      return spent;
    };
    return function* () {
      let moved = 0;
      for (const n of model.controlled) {
        for (let k = 0; k < tones; k++) floor[k] = interferenceAt(model, power, k, n);
        setCeiling(search, n, floor, ceiling);
        moved = Math.max(moved, multipliers.spend(n, fill));
        yield;
      }
      return moved;
    };
  },
};
