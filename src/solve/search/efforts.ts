// How much of everything each effort does: a table, and the rules that fit it to a scenario's shape. The table's numbers
// were measured on cables, on fading links and on bench/families, as the least that keeps the figures in the docs.
import { MOST_SPAN } from '../../backends/schedule.js';
import { EFFORTS, type Settings } from '../../model/settings.js';
import { turnsForPairs } from './starts.js';

/** The search for a good local optimum on one level. */
export interface Exploration {
  starts: number;
  /** How many come before them in the list of starts, and have been tried by the effort below. */
  skippedStarts?: number;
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
  fine?: Exploration;
  direct: Exploration;
  convergence: Convergence;
}

/** An exploration of a large scenario, and how it grows where tones are few or rounds are cheap. */
interface Cell extends Omit<Exploration, 'switches' | 'iterations'> {
  /** The switches and the iterations on one tone. They are shared out among more, whose luck averages out. */
  switches?: number;
  iterations?: number;
  /** The most gains that may be touched by a round of all extra dealt starts, by one of all escapes, and by extra rounds. */
  dealtGains?: number;
  escapeGains?: number;
  patientGains?: number;
  /** Whether the extra starts go on to pairs of users, when each has had a tone to itself. */
  dealsPairs?: boolean;
}

interface Row extends Pick<Effort, 'convergence'> {
  /** The coarse level has about this many times √K tones. */
  coarseFactor: number;
  coarse: Cell;
  fine?: Cell;
  direct: Cell;
}

const ONE_PASS = { isRamped: true, untested: 0, generations: 0, escapes: 0 };
const RAMPED = { dealsPairs: true, dealtStarts: 1, isRamped: true, untested: 0 };
const UNRAMPED = { ...RAMPED, isRamped: false, untested: 4 };
const ALL_SIMPLE = { switches: 2 ** 12, iterations: 2 ** 13 };

// prettier-ignore
const TABLE: Record<Settings['effort'], Row> = {
  fast: {
    coarseFactor: 1.5,
    coarse: { ...ONE_PASS, starts: 2, dealtStarts: 1, rounds: 36, switches: 64, briefRounds: 1, tolerance: 3e-4 },
    direct: { ...ONE_PASS, starts: 1, dealtStarts: 0, rounds: 4, switches: 128, iterations: 256, briefRounds: 0, tolerance: 3e-4, dealtGains: 2 ** 14, patientGains: 2 ** 14 },
    convergence: { rounds: 100, tolerance: 1.5e-3, directTolerance: 3e-3, waterFillings: 1, leastGain: 0.01 },
  },
  normal: {
    coarseFactor: 1.5,
    coarse: { ...RAMPED, starts: 2, skippedStarts: 2, rounds: 24, generations: 2, escapes: 4, briefRounds: 4, tolerance: 1e-3, escapeGains: 6e4 },
    direct: { ...UNRAMPED, starts: 6, rounds: 4, generations: 3, escapes: 4, briefRounds: 4, tolerance: 3e-4, dealtGains: 2 ** 18, escapeGains: 2 ** 18, patientGains: 2.4e4 },
    convergence: { rounds: 100, tolerance: 1e-4, directTolerance: 1e-4, waterFillings: 3, leastGain: 0 },
  },
  thorough: {
    coarseFactor: 4,
    coarse: { ...RAMPED, ...ALL_SIMPLE, starts: 16, dealtStarts: 4, rounds: 96, generations: 8, escapes: 8, briefRounds: 10, tolerance: 5e-5, escapeGains: 2 ** 19 },
    fine: { ...RAMPED, starts: 4, rounds: 32, generations: 8, escapes: 4, briefRounds: 8, tolerance: 1e-5 },
    direct: { ...RAMPED, ...ALL_SIMPLE, starts: 12, rounds: 32, generations: 10, escapes: 4, briefRounds: 8, tolerance: 1e-5, dealtGains: 2 ** 20, escapeGains: 2 ** 19 },
    convergence: { rounds: 400, tolerance: 1e-6, directTolerance: 1e-6, waterFillings: 8, leastGain: 0 },
  },
};

/** A coarse tone stands for at least this many, or thinning out would save too little. */
const LEAST_THINNING = 3;
/** WMMSE is worth running for this many iterations at least, and the literature runs it for the most. */
const WMMSE_ITERATIONS = { least: 8, most: 100 };
/** More escapes than this, for each user on each tone and in all, seldom find anything. */
const MOST_ESCAPES = { each: 4, inAll: 256 };
/** The most that an ascent gets beyond the table's. Brief ones get half. */
const EXTRA_ROUNDS = { oneTone: 8, cheap: 4 };
/** Extra escapes make larger generations while there are this many. */
const ENOUGH_GENERATIONS = 8;
/** Power that has to be spent fills whole tones. That takes a finer level to place, and moves on in small, rare steps. */
const EXACT_FINENESS = 2;
const EXACT_PATIENCE = 50;
const EXACT_WATER_FILLINGS = 4;

/** The work of a round on one candidate, in gains. A user's step costs as much as eight. */
export function roundGains(tones: number, users: number): number {
  return tones * users * (users + 8);
}

/**
 * On few tones, the luck of one is not averaged out by the others. So each user or each pair of users gets a tone to
 * itself in some start, as far as that is cheap, and candidates get more rounds before they are compared.
 */
function explorationOf(cell: Cell, tones: number, users: number, isExact: boolean): Exploration {
  const {
    switches = 0,
    iterations = 0,
    dealtGains = 0,
    escapeGains = 0,
    patientGains = 0,
    skippedStarts = 0,
    dealsPairs,
    ...least
  } = cell;
  const gains = roundGains(tones, users);
  const turns = dealsPairs ? turnsForPairs(users) : users;
  const cheapDealt = Math.min(Math.ceil(turns / tones), Math.floor(dealtGains / gains));
  // Users that must all send, and that drown each other, need a start that tells their tones apart.
  const dealt = Math.max(cheapDealt, Number(isExact) - least.dealtStarts);
  const cheapEscapes = Math.min(escapeGains / gains, MOST_ESCAPES.each * users * tones, MOST_ESCAPES.inAll);
  const escapes = Math.max(least.escapes, Math.min(users, Math.floor(cheapEscapes / ENOUGH_GENERATIONS)));
  const extraRounds = Math.floor(
    Math.max(EXTRA_ROUNDS.oneTone / tones, Math.min(EXTRA_ROUNDS.cheap, patientGains / gains)),
  );
  const sharedIterations = Math.min(WMMSE_ITERATIONS.most, Math.floor(iterations / tones));
  return {
    ...least,
    starts: least.starts + dealt + (isExact ? skippedStarts : 0),
    // Exact budgets are first explored as upper limits, which does not begin with the candidate of the effort below.
    skippedStarts: isExact ? 0 : skippedStarts,
    dealtStarts: least.dealtStarts + dealt,
    rounds: least.rounds + extraRounds,
    switches: Math.min(users, Math.ceil(switches / tones)),
    iterations: sharedIterations < WMMSE_ITERATIONS.least ? 0 : sharedIterations,
    generations: Math.max(least.generations, Math.floor(cheapEscapes / Math.max(1, escapes))),
    escapes,
    briefRounds: least.briefRounds + Math.ceil(extraRounds / 2),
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
      ...explorationOf(row.coarse, coarseTones || tones, users, isExact),
      tolerance: (row.coarse.tolerance * coarseTones) / tones,
    },
    fine: row.fine && explorationOf(row.fine, tones, users, isExact),
    direct: explorationOf(row.direct, tones, users, isExact),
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
