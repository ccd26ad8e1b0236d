import type { Settings } from '../problem/settings.js';

/** The search for a good local optimum on one level. */
export interface Exploration {
  starts: number;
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
  /** The most times that users water-fill, with an ascent after each. */
  waterFillings: number;
}

export interface Effort {
  /** 0 if there are too few tones to thin out. */
  coarseTones: number;
  coarse: Exploration;
  fine?: Exploration;
  direct: Exploration;
  convergence: Convergence;
}

const NO_ESCAPES = { generations: 0, escapes: 0, escapeRounds: 0 };

const EFFORTS: Record<Settings['effort'], Effort> = {
  fast: {
    coarseTones: 16,
    coarse: { starts: 1, rounds: 96, ...NO_ESCAPES, tolerance: 1e-4 },
    direct: { starts: 1, rounds: 4, ...NO_ESCAPES, tolerance: 0 },
    convergence: { rounds: 100, tolerance: 1e-3, waterFillings: 0 },
  },
  normal: {
    coarseTones: 32,
    coarse: { starts: 4, rounds: 48, generations: 2, escapes: 4, escapeRounds: 6, tolerance: 1e-4 },
    direct: { starts: 3, rounds: 12, generations: 1, escapes: 2, escapeRounds: 5, tolerance: 3e-4 },
    convergence: { rounds: 100, tolerance: 1e-4, waterFillings: 3 },
  },
  thorough: {
    coarseTones: 64,
    coarse: { starts: 16, rounds: 96, generations: 8, escapes: 8, escapeRounds: 10, tolerance: 1e-5 },
    fine: { starts: 4, rounds: 32, generations: 8, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    direct: { starts: 12, rounds: 32, generations: 10, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    convergence: { rounds: 400, tolerance: 1e-6, waterFillings: 8 },
  },
};

export function effortOf(tones: number, _users: number, { effort, maxRounds, tolerance }: Settings): Effort {
  const { coarseTones, convergence, ...rest } = EFFORTS[effort];
  return {
    ...rest,
    coarseTones: tones >= 3 * coarseTones ? coarseTones : 0,
    convergence: {
      ...convergence,
      rounds: maxRounds ?? convergence.rounds,
      tolerance: tolerance ?? convergence.tolerance,
    },
  };
}
