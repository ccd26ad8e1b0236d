// Climbing and steering by turns.
import type { Level } from '../solver/search/levels.js';
import { catchUp } from './catch-up.js';
import type { Course } from './course.js';
import { Steering } from './steering.js';
import { Market } from './trade.js';
import type { Attempt, Trial } from './trial.js';

/** When to stop steering. */
export interface Patience {
  /** The most climbs. */
  legs: number;
  /** The share of the goal that may be left unclaimed. */
  tolerance: number;
}

/** The rounds of a climb from a start, and of one that goes on from the last. */
export const COLD_ROUNDS = 8;
const WARM_ROUNDS = 3;
const LEGS_PER_TRADE = 4;

/**
 * In each climb a user at the cap on bits has to learn again how little to care. Its care halves each round,
 * so the heavier it is, the longer that takes. Lanes with equal rounds climb together, so the rounds go up in steps.
 */
function cappedRounds({ steering }: Attempt): number {
  return 6 + 4 * Math.ceil(Math.log2(Math.max(1, ...steering.weight)) / 4);
}

/** The climbs after which the coarse level's rates are checked on all tones. */
const CALIBRATED_LEGS = [0, 3];

/**
 * Finds the rough weights for one start of each scenario, and returns each one's trials. Every climb begins afresh, so
 * that no user is kept off a tone by whoever had it under earlier weights.
 */
export async function scout(
  course: Course,
  level: Level,
  starts: Attempt[],
  { legs, tolerance }: Patience,
): Promise<Trial[][]> {
  const history = starts.map((): Trial[] => []);
  for (let leg = 0, open = [...starts.keys()]; open.length > 0; leg++) {
    const trials = await course.climb(
      level,
      open.map((i) => starts[i]),
      COLD_ROUNDS,
      0,
      true,
    );
    if (level !== course.allTones && CALIBRATED_LEGS.includes(leg) && !course.isStopped) await course.calibrate(trials);
    open = open.filter((i, j) => {
      const trial = trials[j];
      history[i].push(trial);
      return !trial.steering.review(trial.bits, tolerance) && leg + 1 < legs && course.canClimb(level, trial);
    });
    for (const i of open) starts[i].steering.steer();
  }
  return history;
}

/** Replaces each trial in which a user lags behind the cap by one in which it has caught up. */
async function catchAllUp(course: Course, level: Level, trials: Trial[]): Promise<void> {
  const powers = trials.map((trial) => catchUp(course.ground.problem, trial));
  const lagging = [...trials.keys()].filter((i) => powers[i]);
  const attempts = lagging.map((i) => ({ ...trials[i], power: powers[i]! }));
  (await course.climb(level, attempts, 0)).forEach((trial, j) => (trials[lagging[j]] = trial));
}

/** Steers each attempt, with every climb going on from the last, until its rates are as wanted. Failing that, it trades. */
export async function settle(
  course: Course,
  level: Level,
  attempts: Attempt[],
  { legs, tolerance }: Patience,
): Promise<Trial[]> {
  const isCapped = course.ground.problem.maxSinr < Infinity;
  const rounds = isCapped ? cappedRounds : WARM_ROUNDS;
  const trials: Trial[] = [];
  const before = attempts.map(({ steering }) => new Steering(steering.goal, steering));
  for (let leg = 0, open = [...attempts.keys()]; open.length > 0; leg++) {
    const climbed = await course.climb(
      level,
      open.map((i) => trials[i] ?? attempts[i]),
      rounds,
      leg,
    );
    if (isCapped) await catchAllUp(course, level, climbed);
    open = open.filter((i, j) => {
      const trial = (trials[i] = climbed[j]);
      trial.isSettled = trial.steering.review(trial.bits, tolerance);
      return (!trial.isSettled || leg === 0) && leg + 1 < legs && course.canClimb(level, trial);
    });
    for (const i of open) trials[i].steering.steer();
  }

  const markets = trials.map((trial, i) => Market.after(before[i], trial, course.poolOf(level, trial.scenario)));
  for (let turn = 0; turn < legs / LEGS_PER_TRADE; turn++) {
    const open = markets.flatMap((market) => (market && course.canClimb(level, market.best) ? [market] : []));
    const proposals = open.map((market) => market.propose(course, level, tolerance));
    (await course.climb(level, proposals, WARM_ROUNDS, turn)).forEach((trial, i) => open[i].receive(trial, tolerance));
  }
  return trials.map((trial, i) => markets[i]?.best ?? trial);
}
