import type { Climber } from './climber.js';
import { crossover } from './crossover.js';
import { withEscapes } from './escapes.js';
import type { Stage } from './plan.js';
import { highest, keepHigher, type Points, type Summit, usersOf } from './points.js';
import { coldStarts } from './starts.js';

export interface Exploration extends Stage {
  /** Whether neighbouring tones are alike. */
  isSmooth: boolean;
  /** Whether the given powers are a start too, beside the stage's own. */
  isWarm: boolean;
}

function startsOf(given: Points, { starts, isWarm }: Exploration, seed: number): Points {
  if (starts === 0) return given;
  const points = coldStarts(given, starts + Number(isWarm), seed);
  const size = given.level.tones.length * usersOf(given);
  for (let lane = 0; isWarm && lane < given.scenario.length; lane++) {
    points.power.set(given.power.subarray(lane * size, (lane + 1) * size), (lane * (starts + 1) + starts) * size);
  }
  return points;
}

/** The best point for each of the given lanes that a stage's starts, escape moves and crossovers lead to. */
export async function explore(climber: Climber, given: Points, exploration: Exploration): Promise<Summit> {
  const { problem, settings } = climber.ground;
  const { starts, rounds, generations, escapes, escapeRounds, tolerance, isSmooth } = exploration;
  const lanesEach = ({ scenario }: Points): number => scenario.length / given.scenario.length;

  const points = startsOf(given, exploration, settings.seed);
  const isAlone = lanesEach(points) === 1 && generations === 0;
  const detail = isAlone ? 'power' : 'prices';
  let brood = await climber.climb(points, { rounds, tolerance, detail, phase: 0, isRamped: starts > 0 });
  const best = highest(brood, lanesEach(brood));

  for (let generation = 0; !isAlone && generation <= generations && !climber.isSpent; generation++) {
    const child = crossover(problem, best, brood);
    const next = generation < generations ? withEscapes(child, escapes, isSmooth, settings.seed, generation) : child;
    brood = await climber.climb(next, { rounds: escapeRounds, tolerance, detail, phase: generation + 1 });
    keepHigher(best, highest(brood, lanesEach(brood)));
  }
  return best;
}
