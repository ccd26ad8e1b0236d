import type { Population } from '../../backends/backend.js';
import type { Context } from './context.js';

/** From a start, powers rise only tenfold a round, so that no user takes a tone just because it steps first. */
export const RAMP = [1e-3, 1e-2, 1e-1, 1];

/**
 * A user at the cap on bits makes up for more interference only in the next round, so the objective can fall on the way
 * up. Sensitivities have come within a tenth of their goal after this many rounds.
 */
const SETTLING_ROUNDS = 12;

/** The share of `maxRounds` that is held back for the last ascents. */
export const FINAL_SHARE = 1 / 4;
const WATCHED_ROUNDS = 2;
/** Between two looks at the abort signal, if there is no deadline. */
const UNHURRIED_ITERATIONS = 25;

export interface AscentOptions {
  /** The most rounds. */
  rounds: number;
  /** The relative gain in a round at which a candidate has converged. */
  tolerance: number;
  isRamped?: boolean;
  /** Whether the users of the one candidate, which is evaluated, water-fill first. */
  isFilled?: boolean;
  /** Whether powers may only fall. */
  isFalling?: boolean;
  /** Rounds before the first test of convergence. Those of a ramp are never tested. */
  untested?: number;
  /** Whether it may use the rounds that are held back. */
  isFinal?: boolean;
  /** Takes a copy of the one candidate as it is before the first round. */
  before?: Population;
}

/** The successive ascents of one search. They go on through the schedule, and share a limit on rounds. */
export class Ascents {
  /** An ascent is charged in full even if it converges early, or one scenario's rounds would depend on the others'. */
  charged: number;
  private readonly explorationLimit: number;

  constructor(
    private readonly context: Context,
    charged = 0,
    private readonly limit = context.settings.maxRounds ?? Infinity,
  ) {
    this.charged = charged;
    this.explorationLimit = Math.floor((1 - FINAL_SHARE) * this.limit);
  }

  get isStopped(): boolean {
    return this.context.deadline.reason() !== undefined;
  }

  /** Whether only a final ascent is worth starting. */
  get isExhausted(): boolean {
    return this.charged >= this.explorationLimit || this.isStopped;
  }

  /** Runs up to `count` iterations of another method, each of which is charged as a round, a few at a time. */
  async repeat(count: number, iterate: (times: number) => void | Promise<void>): Promise<void> {
    const { deadline } = this.context;
    const allowed = Math.min(count, this.explorationLimit - this.charged);
    const stride = deadline.msLeft() < Infinity ? 1 : UNHURRIED_ITERATIONS;
    this.charged += allowed;
    for (let done = 0; done < allowed && !this.isStopped; done += stride) {
      await iterate(Math.min(stride, allowed - done));
      await deadline.breathe();
    }
  }

  /** Fits the candidates to the constraints, and runs rounds until each has converged. */
  async run(population: Population, run: AscentOptions): Promise<void> {
    const { rounds, tolerance, isRamped, isFilled, isFalling, untested = 0, isFinal, before } = run;
    const { batch, chunk, settings, deadline, watch } = this.context;
    const allowed = Math.max(0, Math.min(rounds, (isFinal ? this.limit : this.explorationLimit) - this.charged));
    const first = this.charged;
    this.charged += allowed;

    if (isFilled) chunk.respond(population, 'water-fill');
    else chunk.fit(population);
    if (before) chunk.copy(population, before, 0);
    const stride = watch ? WATCHED_ROUNDS : allowed;
    for (let done = 0; done < allowed && !deadline.reason(); done += stride) {
      const ceilings = isRamped ? RAMP.slice(done) : isFalling ? Array<number>(allowed - done).fill(0) : [];
      const ascent = {
        first: first + done,
        rounds: Math.min(stride, allowed - done),
        ceilings,
        approximations: settings.approximations,
        untested: Math.max(isRamped ? ceilings.length : 0, untested - done),
        settling: batch.maxBitsPerTone < Infinity ? Math.max(0, SETTLING_ROUNDS - done) : 0,
        tolerance,
      };
      await chunk.ascend(population, ascent, deadline);
      if (watch && !(await watch(chunk, population))) break;
    }
  }
}
