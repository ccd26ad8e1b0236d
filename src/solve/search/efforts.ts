// How much of everything each effort does: a table, and the rules that fit it to a scenario's shape. The table's numbers
// were measured on cables, on fading links and on bench/families, as the least that keeps the figures in the docs.
import { MOST_SPAN } from '../../backends/schedule.js';
import { EFFORTS, type Settings } from '../../model/settings.js';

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
  /** For the simple answers: the most users that are switched on each tone, and the iterations of WMMSE. */
  switches: number;
  iterations: number;
  /** Times that the best candidate is offered escapes. */
  generations: number;
  /** Escapes in each generation. */
  escapes: number;
  /** The most rounds after a simple answer, an escape or a recombination. */
  briefRounds: number;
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
  direct: Exploration;
  /** On all tones, for a scenario in which users that drown each other have `leastStake` of the objective at stake. */
  fine: Exploration;
  leastStake: number;
  convergence: Convergence;
}

/** An exploration of a large scenario. Its counts are multiplied until a round of one candidate touches `cheapGains` gains. */
interface Cell extends Exploration {
  cheapGains: number;
}

interface Row extends Pick<Effort, 'leastStake' | 'convergence'>, Record<'coarse' | 'direct' | 'fine', Cell> {
  /** The coarse level has about this many times √K tones. */
  coarseFactor: number;
}

const RAMPED = { cheapGains: 0, dealtStarts: 1, isRamped: true, untested: 0, switches: 0, iterations: 0 };
const ONE_START = { ...RAMPED, starts: 1, dealtStarts: 0, generations: 0, escapes: 0, briefRounds: 0 };
const UNRAMPED = { ...RAMPED, isRamped: false, untested: 4 };
const DEALT = { ...RAMPED, dealtStarts: Infinity };

// prettier-ignore
const TABLE: Record<Settings['effort'], Row> = {
  fast: {
    coarseFactor: 1.5,
    coarse: { ...ONE_START, rounds: 96, tolerance: 3e-4 },
    direct: { ...ONE_START, rounds: 4, tolerance: 3e-4 },
    leastStake: 0.5,
    fine: { ...ONE_START, ...DEALT, rounds: 8, switches: 16, iterations: 24, briefRounds: 4, tolerance: 3e-4, cheapGains: 2 ** 14 },
    convergence: { rounds: 100, tolerance: 1.5e-3, directTolerance: 3e-3, waterFillings: 1, leastGain: 0.01 },
  },
  normal: {
    coarseFactor: 1.5,
    coarse: { ...RAMPED, starts: 4, rounds: 48, generations: 2, escapes: 4, briefRounds: 6, tolerance: 1e-3, cheapGains: 2 ** 12 },
    direct: { ...UNRAMPED, starts: 10, dealtStarts: 3, rounds: 4, generations: 3, escapes: 3, briefRounds: 4, tolerance: 3e-4 },
    leastStake: 0.5,
    fine: { ...DEALT, isRamped: false, untested: 4, starts: 4, rounds: 8, switches: Infinity, iterations: 100, generations: 4, escapes: 4, briefRounds: 6, tolerance: 3e-4, cheapGains: 2 ** 15 },
    convergence: { rounds: 100, tolerance: 1e-4, directTolerance: 1e-4, waterFillings: 3, leastGain: 0 },
  },
  thorough: {
    coarseFactor: 4,
    coarse: { ...RAMPED, starts: 16, dealtStarts: 4, rounds: 96, generations: 8, escapes: 8, briefRounds: 10, tolerance: 5e-5 },
    direct: { ...RAMPED, starts: 12, rounds: 32, generations: 4, escapes: 4, briefRounds: 8, tolerance: 1e-5 },
    leastStake: 0,
    fine: { ...DEALT, starts: 4, rounds: 32, switches: Infinity, iterations: 100, generations: 8, escapes: 4, briefRounds: 8, tolerance: 1e-5, cheapGains: 2 ** 16 },
    convergence: { rounds: 400, tolerance: 1e-6, directTolerance: 1e-6, waterFillings: 8, leastGain: 0 },
  },
};

/** A coarse tone stands for at least this many, or thinning out would save too little. */
const LEAST_THINNING = 3;
/** The literature runs WMMSE for this many. */
const MOST_ITERATIONS = 100;
/** Power that has to be spent fills whole tones. That takes a finer level to place, and moves on in small, rare steps. */
const EXACT_FINENESS = 2;
const EXACT_PATIENCE = 50;
const EXACT_WATER_FILLINGS = 4;

/** The work of a round on one candidate, in gains. A user's step costs as much as eight. */
export function roundGains(tones: number, users: number): number {
  return tones * users * (users + 8);
}

/** Where a candidate costs next to nothing there are more of them, up to the table's for each user. */
function explorationOf({ cheapGains, ...least }: Cell, tones: number, users: number): Exploration {
  const factor = Math.max(1, Math.min(users, Math.floor(cheapGains / roundGains(tones, users))));
  // A generation has no use for more escapes than users, so the rest make more generations.
  const wider = Math.min(factor, Math.max(1, Math.floor(users / Math.max(1, least.escapes))));
  return {
    ...least,
    starts: factor * least.starts,
    switches: Math.min(users, factor * least.switches),
    iterations: Math.min(MOST_ITERATIONS, factor * least.iterations),
    generations: Math.round((factor * least.generations) / wider),
    escapes: wider * least.escapes,
  };
}

function effortOf(row: Row, tones: number, users: number, { budgetMode, maxRounds, tolerance }: Settings): Effort {
  const isExact = budgetMode === 'exact';
  const fineness = isExact ? EXACT_FINENESS : 1;

  // A coarse level of T tones costs in proportion to T, and leaves an error for all K to mend that falls as 1/T. So the
  // best T grows as √K. It is a whole number of blocks.
  const blocks = Math.max(1, Math.round((fineness * row.coarseFactor * Math.sqrt(tones)) / MOST_SPAN));
  const mostBlocks = Math.floor(tones / LEAST_THINNING / MOST_SPAN);
  const coarseTones = MOST_SPAN * Math.min(blocks, mostBlocks);

  const last = row.convergence;
  const waterFillings = last.waterFillings + EXACT_WATER_FILLINGS;
  const patient = last.tolerance / EXACT_PATIENCE;
  const forExact = { tolerance: patient, directTolerance: patient, waterFillings, leastGain: 0 };
  return {
    coarseTones,
    middleTones: MOST_SPAN * Math.min(Math.max(2, blocks), mostBlocks),
    // A round on T of the tones is worth running for T/K of the gain.
    coarse: {
      ...explorationOf(row.coarse, coarseTones || tones, users),
      tolerance: (row.coarse.tolerance * coarseTones) / tones,
    },
    direct: explorationOf(row.direct, tones, users),
    fine: explorationOf(row.fine, tones, users),
    // On few tones, the luck of one is not averaged out by the others.
    leastStake: coarseTones > 0 ? row.leastStake : 0,
    convergence: {
      ...last,
      ...(isExact && forExact),
      rounds: maxRounds ?? last.rounds,
      ...(tolerance !== null && { tolerance, directTolerance: tolerance }),
    },
  };
}

/** The efforts up to the chosen one, which a search runs in turn. */
export function effortsOf(tones: number, users: number, settings: Settings): Effort[] {
  const efforts = EFFORTS.slice(0, EFFORTS.indexOf(settings.effort) + 1);
  return efforts.map((effort) => effortOf(TABLE[effort], tones, users, settings));
}
