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
  /** The most users that are switched on each tone, for a simple answer. */
  switches: number;
  /** Times that the best candidate is offered escapes. */
  generations: number;
  /** Escapes in each generation. */
  escapes: number;
  /** The most rounds after an escape or a recombination. */
  escapeRounds: number;
  tolerance: number;
}

/** The further search of a contested scenario. */
export interface ContestEffort {
  /** A scenario is contested if each tone's best user alone would have this share of the objective. */
  share: number;
  /** For the simple answers: the most users that are switched on each tone, and the iterations of IWF and WMMSE. */
  switches: number;
  fillings: number;
  iterations: number;
  trials: number;
  /** Generations of escapes that follow the starts of each trial. */
  generations: number;
  /** The starts of a trial, and the escapes of a generation. */
  width: number;
  /** The most rounds in each ascent. */
  rounds: number;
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
  contest: ContestEffort;
  convergence: Convergence;
}

interface Row extends Omit<Effort, 'coarseTones' | 'middleTones'> {
  /** The coarse level has about this many times √K tones. */
  coarseFactor: number;
  /** Its starts and escapes are multiplied until a round of one candidate touches this many gains. */
  coarseGains: number;
  /** A contest has at least its width and at most its trials. Between them, a round of all trials touches this many gains. */
  contestGains: number;
}

const RAMPED = { dealtStarts: 1, isRamped: true, untested: 0, switches: 0 };
const UNRAMPED = { ...RAMPED, isRamped: false, untested: 4 };
const ONE_START = { ...RAMPED, starts: 1, dealtStarts: 0, generations: 0, escapes: 0, escapeRounds: 0 };

// prettier-ignore
const TABLE: Record<Settings['effort'], Row> = {
  fast: {
    coarseFactor: 1.5, coarseGains: 0, contestGains: 2 ** 15,
    coarse: { ...ONE_START, rounds: 96, switches: 8, tolerance: 3e-4 },
    direct: { ...ONE_START, rounds: 4, tolerance: 3e-4 },
    contest: { share: 0.7, switches: Infinity, fillings: 4, iterations: 24, trials: 1, generations: 0, width: 1, rounds: 6, tolerance: 1e-3 },
    convergence: { rounds: 100, tolerance: 1.5e-3, directTolerance: 3e-3, waterFillings: 1, leastGain: 0.01 },
  },
  normal: {
    coarseFactor: 1.5, coarseGains: 2 ** 12, contestGains: 2 ** 17,
    coarse: { ...RAMPED, starts: 4, rounds: 48, generations: 2, escapes: 4, escapeRounds: 6, tolerance: 1e-3 },
    direct: { ...UNRAMPED, starts: 10, dealtStarts: 3, rounds: 4, generations: 3, escapes: 3, escapeRounds: 4, tolerance: 3e-4 },
    contest: { share: 0.75, switches: 0, fillings: 0, iterations: 100, trials: 8, generations: 4, width: 12, rounds: 8, tolerance: 3e-4 },
    convergence: { rounds: 100, tolerance: 1e-4, directTolerance: 1e-4, waterFillings: 3, leastGain: 0 },
  },
  thorough: {
    coarseFactor: 4, coarseGains: 0, contestGains: 2 ** 18,
    coarse: { ...RAMPED, starts: 16, dealtStarts: 4, rounds: 96, generations: 8, escapes: 8, escapeRounds: 10, tolerance: 5e-5 },
    direct: { ...RAMPED, starts: 14, dealtStarts: 3, rounds: 32, generations: 10, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    contest: { share: 0, switches: 0, fillings: 0, iterations: 0, trials: 16, generations: 8, width: 4, rounds: 12, tolerance: 1e-5 },
    convergence: { rounds: 400, tolerance: 1e-6, directTolerance: 1e-6, waterFillings: 8, leastGain: 0 },
  },
};

/** A coarse tone stands for at least this many, or thinning out would save too little. */
const LEAST_THINNING = 3;
/** Power that has to be spent fills whole tones. That takes a finer level to place, and moves on in small, rare steps. */
const EXACT_FINENESS = 2;
const EXACT_PATIENCE = 50;
const EXACT_WATER_FILLINGS = 4;

/** The work of a round on one candidate, in gains. A user's step costs as much as eight. */
export function roundGains(tones: number, users: number): number {
  return tones * users * (users + 8);
}

/** Where a candidate costs next to nothing there are more of them, up to the table's for each user. */
function coarseOf({ coarse, coarseGains }: Row, tones: number, users: number): Exploration {
  const factor = Math.max(1, Math.min(users, Math.floor(coarseGains / roundGains(tones, users))));
  // A generation has no use for more escapes than users, so the rest make more generations.
  const wider = Math.min(factor, Math.max(1, Math.floor(users / Math.max(1, coarse.escapes))));
  const generations = Math.round((factor * coarse.generations) / wider);
  return { ...coarse, starts: factor * coarse.starts, generations, escapes: wider * coarse.escapes };
}

/** As far as that is cheap, a generation offers each tone to every user, and then there are more trials. */
function contestOf({ contest, contestGains }: Row, tones: number, users: number): ContestEffort {
  const candidates = contestGains / roundGains(tones, users);
  return {
    ...contest,
    switches: Math.min(users, contest.switches),
    width: Math.min(users, Math.max(contest.width, Math.floor(candidates))),
    trials: Math.max(1, Math.min(contest.trials, users ** 2, Math.floor(candidates / users))),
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
    coarse: { ...coarseOf(row, coarseTones, users), tolerance: (row.coarse.tolerance * coarseTones) / tones },
    direct: row.direct,
    // On few tones the luck of one is not averaged out by the others, so every scenario counts as contested.
    contest: { ...contestOf(row, tones, users), ...(coarseTones === 0 && { share: 0 }) },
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
