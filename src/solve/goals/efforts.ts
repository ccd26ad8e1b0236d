import type { Level } from '../../backends/backend.js';
import { goalOf } from '../../model/goals/index.js';
import type { Settings } from '../../model/settings.js';
import type { Shape } from '../../model/types.js';
import type { Context } from '../search/context.js';
import { roundGains } from '../search/efforts.js';
import { type Generation, ON_BANDS, ON_SETS } from './escapes.js';

export interface Effort {
  /** Where the shape is found. */
  level: Level;
  /** Runs of the whole loop, each from another start. */
  trials: number;
  /** The most further ones while the best answer is that of a troubled trial. */
  restarts: number;
  /** Those before a gap counts as too wide for a margin. */
  closingTrials: number;
  /** The generations that find the shape, and the most for an imbalance before each convergence. */
  shaping: number;
  fine: number;
  /** The least before a convergence. */
  unguided: number;
  generation: Generation;
  /** The iterations of SCALE after which slow progress counts as convergence. Three times as many are the limit. */
  patience: number;
  tolerance: number;
}

/**
 * `normal` is as much as fits in five times the plain search. Each row is `shaping`, `unguided` and `fine`, for one kind of generation.
 */
const EFFORTS = {
  fast: { trials: 1, bands: [4, 1, 3], sets: [4, 2, 3] },
  normal: { trials: 3, bands: [8, 2, 6], sets: [6, 3, 5] },
  thorough: { trials: 12, bands: [48, 4, 16], sets: [32, 8, 16] },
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

/** A scenario is small if a round touches no more gains than this. Solving it for every goal then takes milliseconds. */
const SMALL_GAINS = 2 ** 14;

export function isSmall({ tones, users }: Shape): boolean {
  return roundGains(tones, users) <= SMALL_GAINS;
}

export function effortOf({ batch, plan }: Context, settings: Settings, isSmooth: boolean): Effort {
  const { tones, users } = batch;
  const { trials, bands, sets } = EFFORTS[settings.effort];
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
  // On one tone, these goals have one local optimum.
  const { isFair, needsMinRates, widensGap } = goalOf(settings.goal);
  const mostTrials = isFair || needsMinRates ? 2 * tones : Infinity;
  // Power that has to be spent drowns the quiet start of the first trial.
  const leastTrials = settings.budgetMode === 'exact' ? Math.min(2, trials) : 1;
  const own = Math.max(leastTrials, Math.min(2 * trials, mostTrials, Math.floor((trials * TRIAL_TONES) / tones)));
  return {
    level: isSmooth ? plan.middle! : plan.allTones,
    closingTrials: 3 * (own - 1) + (isCheap ? 3 : 0),
    shaping: Math.round(shaping * (isSmooth ? crowding : 1)),
    unguided: onAllTones(unguided),
    fine: onAllTones(fine),
    generation: hasBands ? ON_BANDS : ON_SETS,
    trials: own,
    restarts: widensGap ? 0 : 2 * (trials - 1),
    patience: Math.ceil(Math.max(4, 1.25 * Math.log10(Math.min(1, tolerance)) ** 2)),
    tolerance,
  };
}
