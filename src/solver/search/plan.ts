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

/** The last climbs, on all tones. */
export interface Ending {
  /** The most rounds in each. */
  rounds: number;
  tolerance: number;
  /** The most times that the budgets are rebalanced, with a climb after each. */
  rebalances: number;
  /** A lane that converges within this many rounds of the first is spared that. */
  quickRounds: number;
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
  /** For a scenario that began on the coarse level or from a warm start, and for any other. */
  refinedEnding: Ending;
  directEnding: Ending;
}

interface Outlay {
  /** The least and the most tones of the coarse level. */
  coarseTones: [number, number];
  /** The size of a lane, in gains, below which a stage can afford more starts and generations. */
  smallLane: number;
  coarse: Stage;
  fine: Stage;
  direct: Stage;
  ending: Ending;
}

const TONES_PER_COARSE_TONE = 28;
const LEAST_TONES_TO_THIN = 48;
/** A round of a scenario this large comes from main memory, and so has to gain more to be worth its time. */
const UNCACHED_GAINS = 8e6;
const UNCACHED_EASE = 5;
const MANY_USERS = 24;
const FEW_TONES = 16;
const MANY_TONES = 160;
const MOST_WIDENING = 8;

const NO_ESCAPES = { generations: 0, escapes: 0, escapeRounds: 0 };
const NOTHING = { starts: 0, rounds: 0, ...NO_ESCAPES, tolerance: 0 };

const OUTLAYS: Record<Effort, Outlay> = {
  fast: {
    coarseTones: [8, 32],
    smallLane: 0,
    coarse: { starts: 1, rounds: 96, ...NO_ESCAPES, tolerance: 4e-4 },
    fine: NOTHING,
    direct: { starts: 1, rounds: 4, ...NO_ESCAPES, tolerance: 0 },
    ending: { rounds: 100, tolerance: 1e-3, rebalances: 1, quickRounds: 12 },
  },
  normal: {
    coarseTones: [16, 48],
    smallLane: 4000,
    coarse: { starts: 4, rounds: 48, generations: 2, escapes: 4, escapeRounds: 6, tolerance: 1.5e-3 },
    fine: NOTHING,
    direct: { starts: 3, rounds: 12, generations: 1, escapes: 2, escapeRounds: 5, tolerance: 3e-4 },
    ending: { rounds: 100, tolerance: 1e-4, rebalances: 3, quickRounds: 0 },
  },
  thorough: {
    coarseTones: [56, 72],
    smallLane: 8000,
    coarse: { starts: 16, rounds: 96, generations: 8, escapes: 8, escapeRounds: 10, tolerance: 5e-5 },
    fine: { starts: 4, rounds: 32, generations: 8, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    direct: { starts: 12, rounds: 32, generations: 10, escapes: 4, escapeRounds: 8, tolerance: 1e-5 },
    ending: { rounds: 400, tolerance: 1e-6, rebalances: 8, quickRounds: 0 },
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
  const ending = { ...outlay.ending, tolerance: outlay.ending.tolerance / 50 };
  return { ...outlay, coarseTones, smallLane: 2 * outlay.smallLane, ending };
}

/** Power spreads through random pairs more slowly the more tones there are, and very few tones cost next to nothing. */
function easeForTones(tones: number): number {
  return Math.max(0.5, Math.min(2.5, tones / FEW_TONES, MANY_TONES / tones));
}

export function planFor({ tones, users }: Shape, { effort, budgetMode, maxRounds, tolerance }: Settings): Plan {
  const { smallLane, ...outlay } = budgetMode === 'exact' ? forExactBudgets(OUTLAYS[effort]) : OUTLAYS[effort];
  const [least, most] = outlay.coarseTones;
  // Few users settle in few rounds, so less is still to come after a round of a given gain.
  const ease = effort === 'fast' ? Math.max(1, Math.min(5, (MANY_USERS / users) ** 2)) : 1;
  const coarseTones = Math.min(most, Math.max(least, 8 * Math.round(tones / TONES_PER_COARSE_TONE / 8)));
  const endingAt = (factor: number): Ending => ({
    ...outlay.ending,
    rounds: maxRounds ?? outlay.ending.rounds,
    tolerance: tolerance ?? factor * outlay.ending.tolerance,
  });
  return {
    coarseTones: tones >= Math.max(LEAST_TONES_TO_THIN, 3 * coarseTones) ? coarseTones : 0,
    // A round on few tones is cheap, and so worth running for a smaller gain.
    coarse: {
      ...widen(outlay.coarse, smallLane, coarseTones, users),
      tolerance: (ease * outlay.coarse.tolerance * coarseTones) / tones,
    },
    fine: outlay.fine,
    direct: widen(outlay.direct, smallLane, tones, users),
    refinedEnding: endingAt(effort === 'fast' && tones * users ** 2 >= UNCACHED_GAINS ? UNCACHED_EASE : ease),
    directEnding: endingAt(effort === 'fast' ? easeForTones(tones) : 1),
  };
}

/** The most tones that the lanes of one scenario have at any time. */
export function laneTones({ coarseTones, coarse, fine, direct }: Plan, tones: number): number {
  const lanes = ({ starts, escapes }: Stage): number => Math.max(starts, escapes) + 1;
  return Math.max(lanes(coarse) * coarseTones, lanes(fine) * tones, lanes(direct) * tones);
}
