// Draws of the factor by which each pair of lines couples more or less than the median.
import { permutation, seededRandom } from '../../model/random.js';
import { fromDb } from '../../model/units.js';
import type { Loop } from './loop.js';
import { cache } from './tone-grid.js';

/** A pair's order is one of this many, begun at any place, which costs less than to shuffle for each pair. */
const ORDERS = 256;

/** The middles of `count` equally likely slices of the standard normal distribution, by summing its density. */
function normalQuantiles(count: number): number[] {
  const [reach, step] = [6, 1 / 512];
  const quantiles: number[] = [];
  for (let x = -reach, below = 0; quantiles.length < count; x += step) {
    const mass = (step * Math.exp(-((x + step / 2) ** 2) / 2)) / Math.sqrt(2 * Math.PI);
    for (let wanted; (wanted = (quantiles.length + 0.5) / count) <= below + mass && wanted < 1;)
      quantiles.push(x + (step * (wanted - below)) / mass);
    below += mass;
  }
  return quantiles;
}

const shuffled = cache<Float64Array>(4);

/** The factors of the slices in ORDERS random orders, each twice in a row. */
function shuffleSlices(spreadDb: number, draws: number, seed: number): Float64Array {
  const slices = normalQuantiles(draws).map((quantile) => fromDb(spreadDb * quantile));
  const [orders, random] = [new Float64Array(ORDERS * 2 * draws), seededRandom(seed)];
  for (let first = 0; first < orders.length; first += 2 * draws)
    permutation(draws, random).forEach((slice, d) => (orders[first + d] = orders[first + draws + d] = slices[slice]));
  return orders;
}

/**
 * Latin hypercube sampling: each pair takes every slice of the distribution once, in an order of its own. That order
 * depends on the two lines' places in the cable, so it stays the same when other lines come or go. The draws serve both
 * directions of a binder.
 */
export class Couplings {
  readonly draws: number;
  /** The place of the percentile among the draws, from the worst. */
  readonly rank: number;
  /** For each receiver, the factor that equal disturbers give at the percentile. */
  readonly typical: number[];
  private readonly orders: Float64Array;
  /** Where each pair's draws begin in `orders`, [N,N]. */
  private readonly firsts: Int32Array;

  constructor(lines: readonly Loop[], spreadDb: number, options: { draws: number; percentile: number; seed: number }) {
    const { percentile, seed } = options;
    const [users, draws] = [lines.length, (this.draws = spreadDb > 0 ? options.draws : 1)];
    this.rank = Math.min(draws - 1, Math.floor((percentile * draws) / 100));
    this.orders = shuffled(`${spreadDb} ${draws} ${seed}`, () => shuffleSlices(spreadDb, draws, seed));
    const keys = lines.map(({ offsetM, lengthM }, n) => {
      const twins = lines.slice(0, n).filter((line) => line.offsetM === offsetM && line.lengthM === lengthM);
      return 2 ** 32 * seededRandom(Math.round(10 * offsetM), Math.round(1000 * lengthM), twins.length)();
    });
    this.firsts = new Int32Array(users * users).map((_, pair) => {
      const random = seededRandom(seed, keys[Math.floor(pair / users)], keys[pair % users]);
      return Math.floor(ORDERS * random()) * 2 * draws + Math.floor(draws * random());
    });
    this.typical = keys.map((_, n) => {
      const others = new Float64Array(users).fill(1 / (users - 1)).fill(0, n, n + 1);
      return this.sums(n, others).sort()[draws - 1 - this.rank] || 1;
    });
  }

  /** Writes the factor of each transmitter into receiver n in one draw, [N]. */
  factorsInto(n: number, draw: number, factors: Float64Array): void {
    const { orders, firsts } = this;
    for (let m = 0; m < factors.length; m++) factors[m] = orders[firsts[n * factors.length + m] + draw];
  }

  /** In each draw, the sum of receiver n's factors times a weight for each transmitter. */
  sums(n: number, weights: Float64Array): Float64Array {
    const { orders, firsts } = this;
    const sums = new Float64Array(this.draws);
    for (let m = 0; m < weights.length; m++) {
      const weight = weights[m];
      for (let d = 0, i = firsts[n * weights.length + m]; weight !== 0 && d < sums.length; d++, i++)
        sums[d] += weight * orders[i];
    }
    return sums;
  }
}
