import type { Level } from '../../backends/backend.js';
import type { Context } from '../search/context.js';
import { roundGains } from '../search/efforts.js';
import { type Generation, ON_BANDS, ON_SETS } from './escapes.js';
import { goalOf } from '../../model/goals/index.js';
import type { Step } from './multipliers.js';

export interface Effort {
  /** Where the shape is found. */
  level: Level;
  /** Runs of the whole loop, each from another start. A narrow miss gets one more. */
  trials: number;
  /** Updates of the multipliers before the first generation, and after each. */
  firstUpdates: Record<Step, number>;
  laterUpdates: Record<Step, number>;
  /** The generations that find the shape, and the most for an imbalance before each convergence. */
  shaping: number;
  fine: number;
  /** Those before a convergence if the imbalance is no guide: there are no needs, or they are far out of reach. */
  unguided: number;
  generation: Generation;
  /** Whether a scenario that ends out of balance is worth another attempt, like one that narrowly misses a target. */
  isCheap: boolean;
  /** Targets are worth another attempt if they lack less than this share of their bits, or less for later ones. */
  nearMiss: number;
  /** The most times that a scenario converges in one trial. */
  attempts: number;
  /** The iterations of SCALE after which slow progress counts as convergence. Three times as many are the limit. */
  patience: number;
  tolerance: number;
}

/**
 * `normal` is as much as fits in five times the plain search. Each row is `shaping`, `unguided` and `fine`, for one kind of generation.
 */
const EFFORTS = {
  fast: { trials: 1, bands: [4, 1, 3], sets: [4, 2, 3], attempts: 2 },
  normal: { trials: 3, bands: [8, 2, 6], sets: [6, 3, 5], attempts: 3 },
  thorough: { trials: 12, bands: [48, 4, 16], sets: [32, 8, 16], attempts: 5 },
};

/** The table's trials are for this many tones. With fewer, each tone decides more, so there are up to twice as many. */
const TRIAL_TONES = 16;

/**
 * Where few users share few tones, each tone that changes hands moves a rate far. A round there is cheap, so generations
 * are multiplied until one candidate of each touches this many gains.
 */
const CHEAP_GAINS = 12_288;
const MOST_WIDENING = 8;

/** The table's coarse generations are for this many users. More take longer to balance, and get up to four times as many, in place of some on all tones. */
const COARSE_USERS = 12;

export function effortOf({ batch: { tones, users }, settings, plan }: Context, isSmooth: boolean): Effort {
  const { trials, bands, sets, attempts } = EFFORTS[settings.effort];
  const widening = Math.max(1, Math.min(MOST_WIDENING, tones, Math.floor(CHEAP_GAINS / roundGains(tones, users))));
  const crowding = Math.min(4, Math.max(1, users / COARSE_USERS));
  // float32 resolves no more.
  const tolerance = Math.max(plan.convergence.tolerance, 1e-7);
  const isCheap = widening > 1;
  // Few users have few sets to choose from.
  const hasBands = isSmooth || isCheap;
  const [shaping, unguided, fine] = hasBands ? bands : sets;
  const onAllTones = (generations: number): number =>
    Math.ceil(generations * (isCheap ? widening : isSmooth ? 1 / crowding : 1));
  // On one tone, only the weighted sum has more than one local optimum.
  const mostTrials = goalOf(settings.goal).isObjective ? Infinity : 2 * tones;
  return {
    level: isSmooth ? plan.middle! : plan.allTones,
    attempts,
    isCheap,
    nearMiss: Math.max(0.01, 0.5 / tones),
    shaping: Math.round(shaping * (isSmooth ? crowding : 1)),
    unguided: onAllTones(unguided),
    fine: onAllTones(fine),
    generation: hasBands ? ON_BANDS : ON_SETS,
    trials: Math.max(1, Math.min(2 * trials, mostTrials, Math.floor((trials * TRIAL_TONES) / tones))),
    firstUpdates: { rounds: 3, scale: 30 },
    laterUpdates: { rounds: 1, scale: 8 },
    patience: Math.ceil(Math.max(4, 1.25 * Math.log10(Math.min(1, tolerance)) ** 2)),
    tolerance,
  };
}
