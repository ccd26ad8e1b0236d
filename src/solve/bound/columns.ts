// The good powers that are known for each tone. Each is a column of a linear program whose dual lies under the
// scenario's, so together they tell which multipliers to try next, and which spectra those would bring.
import type { Lagrangian } from './lagrangian.js';
import type { Tone } from './tone.js';

/** Columns kept for each tone. Twice as many give no better bounds. */
export const SLOTS = 10;

export class Columns {
  /** The number of rows. A column has one more number, its weighted sum. */
  readonly rows: number;
  /** [K, SLOTS, rows + 1] and [K]. */
  readonly entries: Float64Array;
  readonly counts: Uint8Array;
  /** [K, SLOTS, N], and when each column last mattered, [K, SLOTS]. */
  private readonly powers: Float64Array;
  private readonly lastUsed: Uint32Array;
  private clock = 0;

  constructor(readonly lagrangian: Lagrangian) {
    const { tones, users } = lagrangian.scenario;
    this.rows = lagrangian.rows.length;
    this.entries = new Float64Array((tones * SLOTS + 1) * (this.rows + 1));
    this.counts = new Uint8Array(tones);
    this.powers = new Float64Array(tones * SLOTS * users);
    this.lastUsed = new Uint32Array(tones * SLOTS);
  }

  /** Columns are numbered through all tones. */
  valueOf(column: number, multipliers: Float64Array): number {
    const { rows, entries } = this;
    const first = column * (rows + 1);
    let value = entries[first + rows];
    for (let i = 0; i < rows; i++) value += entries[first + i] * multipliers[i];
    return value;
  }

  powerOf(column: number): Float64Array {
    const { users } = this.lagrangian.scenario;
    return this.powers.subarray(column * users, (column + 1) * users);
  }

  /** Tone k's best column, which is then the last to be replaced. */
  best(k: number, multipliers: Float64Array): number {
    let best = k * SLOTS;
    for (let column = best, most = -Infinity; column < k * SLOTS + this.counts[k]; column++) {
      const value = this.valueOf(column, multipliers);
      if (!(value > most)) continue;
      most = value;
      best = column;
    }
    this.touch(best);
    return best;
  }

  touch(column: number): void {
    this.lastUsed[column] = ++this.clock;
  }

  /** The dual if no tone had better powers than these. The true one is no lower. */
  estimate(multipliers: Float64Array): number {
    let sum = this.lagrangian.worth(multipliers);
    for (let k = 0; k < this.counts.length; k++) sum += this.valueOf(this.best(k, multipliers), multipliers);
    return sum / this.lagrangian.shareSum(multipliers);
  }

  /** Keeps powers for tone k if they beat its other columns by `least`, and returns by how much they do. */
  offer(k: number, tone: Tone, power: Float64Array, multipliers: Float64Array, least = 0): number {
    const { entries, lastUsed, counts } = this;
    const width = this.rows + 1;
    const spare = counts.length * SLOTS;
    this.lagrangian.describe(tone, power, entries, spare * width);
    const best = counts[k] > 0 ? this.valueOf(this.best(k, multipliers), multipliers) : -Infinity;
    const gain = this.valueOf(spare, multipliers) - best;
    if (!(gain > least)) return gain;
    let column = k * SLOTS;
    if (counts[k] < SLOTS) column += counts[k]++;
    else
      for (let other = column; other < (k + 1) * SLOTS; other++) if (lastUsed[other] < lastUsed[column]) column = other;
    entries.copyWithin(column * width, spare * width);
    this.powers.set(power, column * tone.users);
    this.touch(column);
    return gain;
  }

  /** Writes the weights of a soft maximum over tone k's columns, and returns that maximum. */
  soften(k: number, multipliers: Float64Array, temperature: number, weights: Float64Array): number {
    const count = this.counts[k];
    let most = -Infinity;
    for (let j = 0; j < count; j++) most = Math.max(most, (weights[j] = this.valueOf(k * SLOTS + j, multipliers)));
    let sum = 0;
    for (let j = 0; j < count; j++) {
      const below = (weights[j] - most) / temperature;
      sum += weights[j] = below > -20 ? Math.exp(below) : 0;
    }
    for (let j = 0; j < count; j++) weights[j] /= sum;
    return most + temperature * Math.log(sum);
  }

  /**
   * Powers [K,N] with one good column on each tone. Where columns nearly tie, it takes them in the proportions of the
   * soft maximum, so that each row ends where that mixture would put it.
   */
  spectrum(multipliers: Float64Array, temperature: number): Float64Array {
    const { rows, entries, counts } = this;
    const { tones, users } = this.lagrangian.scenario;
    const power = new Float64Array(tones * users);
    const [weights, owed] = [new Float64Array(SLOTS), new Float64Array(rows)];
    for (let k = 0; k < tones; k++) {
      this.soften(k, multipliers, temperature, weights);
      const term = (j: number, i: number): number => entries[(k * SLOTS + j) * (rows + 1) + i] * multipliers[i];
      for (let j = 0; j < counts[k]; j++) for (let i = 0; i < rows; i++) owed[i] += weights[j] * term(j, i);
      let [chosen, least] = [0, Infinity];
      for (let j = 0; j < counts[k]; j++) {
        let miss = 0;
        for (let i = 0; i < rows; i++) miss += (owed[i] - term(j, i)) ** 2;
        if (weights[j] > 0.2 / SLOTS && miss < least) [chosen, least] = [j, miss];
      }
      for (let i = 0; i < rows; i++) owed[i] -= term(chosen, i);
      power.set(this.powerOf(k * SLOTS + chosen), k * users);
    }
    return power;
  }
}
