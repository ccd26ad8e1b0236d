import { permutation, seededRandom } from '../../model/random.js';
import type { Settings } from '../../model/settings.js';
import type { Baseline } from './baseline.js';
import { equalize } from './equalize.js';
import { listen, ToneView } from './tone-view.js';

const EQUALIZE_EVERY = 5;

/** Solves the paper's problem (5): how much power, from `least` ≤ 0 to `most` ≥ 0, to move from one tone to another. */
export type LineSearch = (to: ToneView, from: ToneView, least: number, most: number) => number;

function bestMove(lineSearch: LineSearch, to: ToneView, from: ToneView): number {
  const least = -Math.min(to.power, Math.max(0, from.limit - from.power));
  const most = Math.min(from.power, Math.max(0, to.limit - to.power));
  return least < most ? lineSearch(to, from, least, most) : 0;
}

/** The coordinate ascent that IPDB and F-IPDB share: each user in turn steps along a fresh random cycle of tones. */
export function sweepBaseline(createLineSearch: (settings: Settings) => LineSearch): Baseline {
  return {
    maxRounds: 1000,
    tolerance: 1e-4,
    patience: EQUALIZE_EVERY,
    begin({ model: capped, settings, power }) {
      // Exact budgets leave no place for the power above a cap on bits.
      const model = settings.budgetMode === 'exact' ? { ...capped, maxSinr: Infinity } : capped;
      const { tones, users } = model;
      const lineSearch = createLineSearch(settings);
      const interference = new Float64Array(power.length);
      const [to, from, unspent] = Array.from({ length: 3 }, () => new ToneView(model, power, interference));

      const open = (view: ToneView, k: number, n: number): void => {
        view.open(k, n);
        if (view.power <= view.limit) return;
        unspent.power += view.power - view.limit;
        view.set(view.limit);
      };
      const stepPair = (k: number, q: number, n: number): void => {
        open(to, k, n);
        open(from, q, n);
        const move = bestMove(lineSearch, to, from);
        if (move === 0) return;
        to.set(to.power + move);
        from.set(from.power - move);
      };
      // Where a budget is only an upper limit, each tone also trades with the part of it that is not in use.
      const stepUnspent = (k: number, n: number): void => {
        open(to, k, n);
        const move = bestMove(lineSearch, to, unspent);
        to.set(to.power + move);
        unspent.power -= move;
      };

      return function* (iteration) {
        if (settings.equalize && iteration > 0 && iteration % EQUALIZE_EVERY === 0) {
          yield* equalize(model, power, settings.budgetMode);
        }
        yield* listen(model, power, interference);
        for (const n of model.controlled) {
          const cycle = permutation(tones, seededRandom(settings.seed, iteration, n));
          let spent = 0;
          for (let k = 0; k < tones; k++) spent += power[k * users + n];
          unspent.power = Math.max(0, model.budget[n] - spent);
          for (let j = 0; j < tones; j++) {
            if (tones > 1) yield stepPair(cycle[j], cycle[(j + 1) % tones], n);
            if (settings.budgetMode === 'at-most') yield stepUnspent(cycle[j], n);
          }
        }
      };
    },
  };
}
