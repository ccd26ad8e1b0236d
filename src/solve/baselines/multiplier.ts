import { pow } from '../../model/pow.js';
import type { Search } from './baseline.js';
import { EXTREME } from './model.js';

/** Writes the spectrum, [K], that a user picks when each unit of power costs `multiplier`, and returns its sum. */
export type Response = (multiplier: number, spectrum: Float64Array) => number;

// The search runs over x, where the multiplier is SMALLEST·sinh(x). That is logarithmic in its size, and reaches the
// negative values that make a user spend an exact budget against its own interest.
const SMALLEST = 1e-3 / EXTREME;
const LAST_X = Math.asinh(pow(EXTREME, 3) / SMALLEST);
const FIRST_X = Math.asinh(1 / SMALLEST);
const X_PRECISION = 1e-9;
/** The share of the budget by which a response may miss it. Blending the two ends takes away the rest. */
const NEAR_ENOUGH = 1e-4;
const MAX_TRIALS = 200;

/** One end of the interval that holds the multiplier. */
interface End {
  x: number;
  /** Power spent beyond the budget. NaN until this end is found. */
  excess: number;
  spectrum: Float64Array;
}

/** Finds the Lagrange multiplier at which a user keeps its budget, starting from that user's last one. */
export class MultiplierSearch {
  private readonly last: Float64Array;
  private readonly over: End;
  private readonly under: End;
  private trial: Float64Array;

  constructor(private readonly search: Search) {
    const { tones, users } = search.model;
    this.last = new Float64Array(users).fill(FIRST_X);
    this.over = { x: 0, excess: NaN, spectrum: new Float64Array(tones) };
    this.under = { x: 0, excess: NaN, spectrum: new Float64Array(tones) };
    this.trial = new Float64Array(tones);
  }

  /** Sets user `n`'s powers to its response, and returns the share of its budget that moved. */
  spend(n: number, respond: Response): number {
    const { model, power } = this.search;
    const { over, under } = this;
    if (this.bracket(n, respond)) this.narrow(n, respond);
    // A response can jump across the budget. A blend of the two sides meets it even then.
    const share = over.excess > 0 && under.excess < 0 ? under.excess / (under.excess - over.excess) : 0;
    const base = under.excess <= 0 ? under.spectrum : over.spectrum;
    let moved = 0;
    for (let k = 0, i = n; k < model.tones; k++, i += model.users) {
      const next = base[k] + share * (over.spectrum[k] - base[k]);
      moved += Math.abs(next - power[i]);
      power[i] = next;
    }
    return moved / model.budget[n];
  }

  /** Makes `x` the end of the interval on its side, and returns that end. */
  private probe(n: number, respond: Response, x: number): End {
    const excess = respond(SMALLEST * Math.sinh(x), this.trial) - this.search.model.budget[n];
    const end = excess > 0 ? this.over : this.under;
    const spare = end.spectrum;
    end.spectrum = this.trial;
    end.x = this.last[n] = x;
    end.excess = excess;
    this.trial = spare;
    return end;
  }

  /** Steps outward until both ends are found. Returns false if the budget never binds. */
  private bracket(n: number, respond: Response): boolean {
    const { over, under } = this;
    const lowest = this.search.settings.budgetMode === 'exact' ? -LAST_X : 1;
    over.excess = under.excess = NaN;
    for (let x = this.last[n], step = 0.02; ; step *= 8) {
      const isOver = this.probe(n, respond, x) === over;
      if (over.excess > 0 && under.excess <= 0) return true;
      if (x === (isOver ? LAST_X : lowest)) return false;
      x = isOver ? Math.min(LAST_X, x + step) : Math.max(lowest, x - step);
    }
  }

  /** Closes in by false position, and by bisection whenever that fails to halve the error. */
  private narrow(n: number, respond: Response): void {
    const { over, under } = this;
    const enough = NEAR_ENOUGH * this.search.model.budget[n];
    let before = Infinity;
    for (let trial = 0; trial < MAX_TRIALS; trial++) {
      const error = Math.min(over.excess, -under.excess);
      if (error <= enough || under.x - over.x <= X_PRECISION) return;
      const share = error < before / 2 ? over.excess / (over.excess - under.excess) : 0.5;
      this.probe(n, respond, over.x + share * (under.x - over.x));
      before = error;
    }
  }
}
