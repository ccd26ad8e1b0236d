// How much of everything each effort does: a table, and the rules that fit it to a scenario's shape. The table's numbers
// were measured on cables and on fading links, as the least that keeps the rates in docs/performance.md.
import { MOST_SPAN } from '../../backends/schedule.js';
import type { Settings } from '../../model/settings.js';
import { turnsForPairs } from './starts.js';

/** The search for a good local optimum on one level. */
export interface Exploration {
  starts: number;
  /** How many of the starts deal the tones out among the users. */
  dealtStarts: number;
  /** Whether powers rise only step by step from the starts. */
  isRamped: boolean;
  /** Rounds in each ascent before the first test of convergence. Valuing a round takes a tenth of its time. */
  untested: number;
  /** The most rounds from the starts. */
  rounds: number;
  /** Times that the best candidate is offered escapes. */
  generations: number;
  /** Escapes in each generation. */
  escapes: number;
  /** The most rounds after an escape or a recombination. */
  escapeRounds: number;
  tolerance: number;
}

/** The last ascents, on all tones. */
export interface Convergence {
  /** The most rounds in each. */
  rounds: number;
  tolerance: number;
  /** The same after a direct search. On fading tones rounds go on gaining a little for longer, and each costs as much. */
  directTolerance: number;
  /** The most times that users water-fill, with an ascent after each. */
  waterFillings: number;
  /** They do so only if the first ascent has gained this share. */
  leastGain: number;
}

export interface Effort {
  /** 0 if there are too few tones to thin out. */
  coarseTones: number;
  /** For a goal. */
  middleTones: number;
  coarse: Exploration;
  fine?: Exploration;
  direct: Exploration;
  convergence: Convergence;
}

interface Row extends Omit<Effort, 'coarseTones' | 'middleTones'> {
  /** The coarse level has about this many times √K tones. */
  coarseFactor: number;
  /** Starts and escapes are multiplied until a round of one candidate touches this many gains. */
  cheapGains: number;
  /** The most gains that a round of the extra dealt starts may touch, and how many turns they would like. */
  dealtGains: number;
  dealtTurns(users: number): number;
}

const ONE_START = {
  starts: 1,
  dealtStarts: 0,
  isRamped: true,
  untested: 0,
  generations: 0,
  escapes: 0,
  escapeRounds: 2,
};
const RAMPED = { dealtStarts: 1, isRamped: true, untested: 0 };

// prettier-ignore
const TABLE: Record<Settings['effort'], Row> = {
  fast: {
    coarseFactor: 1.5, cheapGains: 0, dealtGains: 2 ** 15, dealtTurns: (users) => users,
    coarse: { ...ONE_START, rounds: 96, tolerance: 3e-4 },
    direct: { ...ONE_START, rounds: 4, tolerance: 3e-4 },
    convergence: { rounds: 100, tolerance: 1.5e-3, directTolerance: 3e-3, waterFillings: 1, leastGain: 0.01 },
  },
  normal: {
    coarseFactor: 1.5, cheapGains: 2 ** 12, dealtGains: 2 ** 18, dealtTurns: turnsForPairs,
    coarse: { ...RAMPED, starts: 4, rounds: 48, generations: 2, escapes: 4, escapeRounds: 6, tolerance: 1e-3 },
    direct: { dealtStarts: 1, isRamped: false, untested: 4, starts: 8, rounds: 4, generations: 3, escapes: 3, escapeRounds: 4, tolerance: 3e-4 },
    convergence: { rounds: 100, tolerance: 1e-4, directTolerance: 1e-4, waterFillings: 3, leastGain: 0 },
  },
  thorough: {
    coarseFactor: 4, cheapGains: 2 ** 13, dealtGains: 2 ** 20, dealtTurns: turnsForPairs,
    coarse: { ...RAMPED, starts: 16, dealtStarts: 4, rounds: 96, generations: 8, escapes: 8, escapeRounds: 10, tolerance: 5e-5 },
    fine: { ...RAMPED, starts: 4, rounds: 32, generations: 8, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    direct: { ...RAMPED, starts: 12, rounds: 32, generations: 10, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    convergence: { rounds: 400, tolerance: 1e-6, directTolerance: 1e-6, waterFillings: 8, leastGain: 0 },
  },
};

/** A coarse tone stands for at least this many, or thinning out would save too little. */
const LEAST_THINNING = 3;
const MOST_WIDENING = 8;
/** Power that has to be spent fills whole tones. That takes a finer level to place, and moves on in small, rare steps. */
const EXACT_FINENESS = 2;
const EXACT_PATIENCE = 50;
const EXACT_WATER_FILLINGS = 4;

/** The work of a round on one candidate, in gains. A user's step costs as much as eight. */
export function roundGains(tones: number, users: number): number {
  return tones * users * (users + 8);
}

export function effortOf(tones: number, users: number, { effort, budgetMode, maxRounds, tolerance }: Settings): Effort {
  const row = TABLE[effort];
  const isExact = budgetMode === 'exact';
  const fineness = isExact ? EXACT_FINENESS : 1;

  // A coarse level of T tones costs in proportion to T, and leaves an error for all K to mend that falls as 1/T. So the
  // best T grows as √K. It is a whole number of blocks.
  const blocks = Math.max(1, Math.round((fineness * row.coarseFactor * Math.sqrt(tones)) / MOST_SPAN));
  const mostBlocks = Math.floor(tones / LEAST_THINNING / MOST_SPAN);
  const coarseTones = MOST_SPAN * Math.min(blocks, mostBlocks);

  // Where a candidate costs next to nothing, there are more of them.
  const widened = (stage: Exploration, on: number): Exploration => {
    const affordable = Math.floor((fineness * row.cheapGains) / roundGains(on, users));
    const factor = Math.max(1, Math.min(MOST_WIDENING, affordable));
    // A generation has no use for more escapes than users, so the rest make more generations.
    const wider = Math.min(factor, Math.max(1, Math.floor(users / Math.max(1, stage.escapes))));
    const generations = Math.round((factor * stage.generations) / wider);
    return { ...stage, starts: factor * stage.starts, escapes: wider * stage.escapes, generations };
  };

  // On few tones, the luck of one is not averaged out by the others. So each user, or each pair of them, gets a tone to
  // itself in some start, as far as that is cheap, and the starts are compared only when they have converged.
  const direct = widened(row.direct, tones);
  const dealt = Math.floor(Math.min(row.dealtTurns(users) / tones, row.dealtGains / roundGains(tones, users)));

  const last = row.convergence;
  const waterFillings = last.waterFillings + EXACT_WATER_FILLINGS;
  const patient = last.tolerance / EXACT_PATIENCE;
  const forExact = { tolerance: patient, directTolerance: patient, waterFillings, leastGain: 0 };
  return {
    coarseTones,
    middleTones: MOST_SPAN * Math.min(Math.max(2, blocks), mostBlocks),
    // A round on T of the tones is worth running for T/K of the gain.
    coarse: { ...widened(row.coarse, coarseTones), tolerance: (row.coarse.tolerance * coarseTones) / tones },
    fine: row.fine,
    direct: {
      ...direct,
      starts: direct.starts + dealt,
      dealtStarts: direct.dealtStarts + dealt,
      rounds: Math.round(direct.rounds * (1 + 2 / tones)),
    },
    convergence: {
      ...last,
      ...(isExact && forExact),
      rounds: maxRounds ?? last.rounds,
      ...(tolerance !== null && { tolerance, directTolerance: tolerance }),
    },
  };
}
