import type { Baseline } from './baseline.js';
import { powerAt } from './model.js';
import { MultiplierSearch } from './multiplier.js';
import { listen, ToneView } from './tone-view.js';

const GRID_POINTS = 128;

/** Iterative spectrum balancing: each user in turn searches a grid of its own powers for the best weighted rate of all. */
export const isb: Baseline = {
  maxRounds: 100,
  tolerance: 1e-5,
  patience: 2,
  begin(search) {
    const { model, power } = search;
    const { tones, users } = model;
    const multipliers = new MultiplierSearch(search);
    const interference = new Float64Array(power.length);
    const view = new ToneView(model, power, interference);
    const grid = new Float64Array(tones * GRID_POINTS);
    const values = new Float64Array(grid.length);

    const tabulate = (k: number, n: number): void => {
      view.open(k, n);
      for (let point = 0, j = k * GRID_POINTS; point < GRID_POINTS; point++, j++) {
        grid[j] = powerAt(model, k * users + n, point / (GRID_POINTS - 1));
        values[j] = view.value(grid[j]);
      }
    };
    const respond = (multiplier: number, spectrum: Float64Array): number => {
      let spent = 0;
      for (let k = 0; k < tones; k++) {
        let best = k * GRID_POINTS;
        for (let j = best + 1; j < (k + 1) * GRID_POINTS; j++) {
          if (values[j] - values[best] > multiplier * (grid[j] - grid[best])) best = j;
        }
        spent += spectrum[k] = grid[best];
      }
      return spent;
    };

    return function* () {
      for (const n of model.controlled) {
        yield* listen(model, power, interference);
        for (let k = 0; k < tones; k++) yield tabulate(k, n);
        multipliers.spend(n, respond);
      }
    };
  },
};
