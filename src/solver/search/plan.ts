import type { Effort, Settings } from '../../problem/settings.js';
import type { Shape } from '../../problem/types.js';

/** The search on one level. */
export interface Stage {
  starts: number;
  /** The most rounds from the starts. */
  rounds: number;
  /** Times that the best point is offered escape moves. */
  generations: number;
  /** Escape moves in each generation. */
  escapes: number;
  /** The most rounds after an escape move or a crossover. */
  escapeRounds: number;
  tolerance: number;
}

/** How much of everything to do. It depends on a scenario's shape and never on its batch. */
export interface Plan {
  /** The tones of the coarse level, or 0 if there are too few to thin out. */
  coarseTones: number;
  /** For a smooth scenario: on the coarse level, and then on all tones. */
  coarse: Stage;
  fine: Stage;
  /** For any other scenario. */
  direct: Stage;
  /** The most rounds in each final climb. */
  finalRounds: number;
  /** The most times that the budgets are rebalanced, with a final climb after each. */
  rebalances: number;
  tolerance: number;
}

interface Outlay {
  /** The least and the most tones of the coarse level. */
  coarseTones: [number, number];
  /** The size of a lane, in gains, below which a stage can afford more starts and generations. */
  smallLane: number;
  coarse: Stage;
  fine: Stage;
  direct: Stage;
  finalRounds: number;
  rebalances: number;
  tolerance: number;
}

const TONES_PER_COARSE_TONE = 14;
const MANY_USERS = 24;
const MOST_WIDENING = 8;

const NO_ESCAPES = { generations: 0, escapes: 0, escapeRounds: 0 };
const NOTHING = { starts: 0, rounds: 0, ...NO_ESCAPES, tolerance: 0 };

const OUTLAYS: Record<Effort, Outlay> = {
  fast: {
    coarseTones: [16, 32],
    smallLane: 0,
    coarse: { starts: 1, rounds: 96, ...NO_ESCAPES, tolerance: 4e-4 },
    fine: NOTHING,
    direct: { starts: 1, rounds: 4, ...NO_ESCAPES, tolerance: 0 },
    finalRounds: 100,
    rebalances: 0,
    tolerance: 1e-3,
  },
  normal: {
    coarseTones: [16, 48],
    smallLane: 4000,
    coarse: { starts: 4, rounds: 48, generations: 2, escapes: 4, escapeRounds: 6, tolerance: 1.5e-3 },
    fine: NOTHING,
    direct: { starts: 3, rounds: 12, generations: 1, escapes: 2, escapeRounds: 5, tolerance: 3e-4 },
    finalRounds: 100,
    rebalances: 3,
    tolerance: 1e-4,
  },
  thorough: {
    coarseTones: [56, 72],
    smallLane: 8000,
    coarse: { starts: 16, rounds: 96, generations: 8, escapes: 8, escapeRounds: 10, tolerance: 5e-5 },
    fine: { starts: 4, rounds: 32, generations: 8, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    direct: { starts: 12, rounds: 32, generations: 10, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    finalRounds: 400,
    rebalances: 8,
    tolerance: 1e-6,
  },
};

function widen(stage: Stage, smallLane: number, tones: number, users: number): Stage {
  const factor = Math.max(1, Math.min(MOST_WIDENING, Math.floor(smallLane / (tones * users * (users + 8)))));
  return { ...stage, starts: stage.starts * factor, generations: stage.generations * factor };
}

/** Power that has to be spent fills whole tones. That takes a finer level to place, and moves on in small, rare steps. */
function forExactBudgets(outlay: Outlay): Outlay {
  const [least, most] = outlay.coarseTones;
  const coarseTones: Outlay['coarseTones'] = [Math.min(2 * least, most), most];
  return { ...outlay, coarseTones, smallLane: 2 * outlay.smallLane, tolerance: outlay.tolerance / 50 };
}

export function planFor({ tones, users }: Shape, { effort, budgetMode, maxRounds, tolerance }: Settings): Plan {
  const { smallLane, ...outlay } = budgetMode === 'exact' ? forExactBudgets(OUTLAYS[effort]) : OUTLAYS[effort];
  const [least, most] = outlay.coarseTones;
  // Few users settle in few rounds, so less is still to come after a round of a given gain.
  const ease = effort === 'fast' ? Math.max(1, Math.min(3, MANY_USERS / users)) : 1;
  const coarseTones = Math.min(most, Math.max(least, 8 * Math.round(tones / TONES_PER_COARSE_TONE / 8)));
  return {
    coarseTones: tones >= 3 * coarseTones ? coarseTones : 0,
    // A round on few tones is cheap, and so worth running for a smaller gain.
    coarse: {
      ...widen(outlay.coarse, smallLane, coarseTones, users),
      tolerance: (ease * outlay.coarse.tolerance * coarseTones) / tones,
    },
    fine: outlay.fine,
    direct: widen(outlay.direct, smallLane, tones, users),
    finalRounds: maxRounds ?? outlay.finalRounds,
    rebalances: outlay.rebalances,
    tolerance: tolerance ?? ease * outlay.tolerance,
  };
}

/** The most tones that the lanes of one scenario have at any time. */
export function laneTones({ coarseTones, coarse, fine, direct }: Plan, tones: number): number {
  const lanes = ({ starts, escapes }: Stage): number => Math.max(starts, escapes) + 1;
  return Math.max(lanes(coarse) * coarseTones, lanes(fine) * tones, lanes(direct) * tones);
}
