import type { Ground } from '../solver/search/climber.js';
import { findSmooth, levelOf } from '../solver/search/levels.js';
import { planFor } from '../solver/search/plan.js';
import { everyLane, type Points, take } from '../solver/search/points.js';
import { type Found, search } from '../solver/search/search.js';
import { Course } from './course.js';
import { type Goal, isAbove, shortfallOf, type Standing, standingOf } from './goal.js';
import { Pursuit, type Quest } from './pursuit.js';

/** Rates are steered on the coarse level, so it must tell them more closely than a plain search needs. */
const LEAST_COARSE_TONES = 16;

/** The bits per symbol, [N], that powers of a scenario, [K,N], come to once they carry whole bits. */
export type Rounding = (scenario: number, power: Float32Array) => Float64Array;

const MOST_RAISES = 4;
/** A target is raised by this multiple of its shortfall, since the next rounding will lose a little more or less. */
const OVERSHOOT = 1.5;

function raised(goal: Goal, pursued: Goal, bits: Float64Array): Goal {
  const target = pursued.target.map((own, n) =>
    goal.isHopeless[n] ? own : own + OVERSHOOT * Math.ceil(shortfallOf(goal.target[n], bits[n])),
  );
  return { ...goal, target };
}

/**
 * Rounding to whole bits can lose a target that was met. Such a target is raised by what was lost, and pursued again.
 * Returns the powers that rounded best, for each scenario that has targets.
 */
async function makeUpForRounding(
  course: Course,
  pursuit: Pursuit,
  quests: Quest[],
  round: Rounding,
): Promise<Map<number, Float32Array>> {
  const goals = new Map(quests.map(({ scenario, goal }) => [scenario, goal]));
  const standings = new Map<number, Standing>();
  const powers = new Map<number, Float32Array>();
  let open = quests.filter(({ goal }) => goal.target.some(Boolean));
  for (let raises = 0; open.length > 0 && !course.isStopped; raises++) {
    if (raises > 0) await pursuit.raise(open);
    open = open.flatMap(({ scenario, goal: pursued }) => {
      const goal = goals.get(scenario)!;
      const record = course.records.get(scenario)!;
      const bits = round(scenario, record.trial.power);
      const standing = standingOf(goal, bits);
      if (isAbove(standing, standings.get(scenario))) {
        standings.set(scenario, standing);
        powers.set(scenario, record.trial.power);
      }
      const isWorthRaising = !standing.isMet && record.standing.isMet && raises < MOST_RAISES;
      return isWorthRaising ? [{ scenario, goal: raised(goal, pursued, bits) }] : [];
    });
  }
  return powers;
}

/** Searches a chunk from its lanes, one to a scenario. Those without a goal are searched as if they were alone. */
export async function searchGoals(
  ground: Ground,
  given: Points,
  goals: (Goal | undefined)[],
  round?: Rounding,
): Promise<Found> {
  const { problem, settings } = ground;
  const size = problem.tones * problem.users;
  const powerOf = (power: Float32Array, lane: number): Float32Array => power.subarray(lane * size, (lane + 1) * size);
  const plain = everyLane(given).filter((scenario) => !goals[scenario]);
  if (plain.length === goals.length) return search(ground, given);

  const found = { power: new Float32Array(goals.length * size), converged: new Uint8Array(goals.length) };
  const course = new Course(ground);
  if (plain.length > 0) {
    const { power, converged } = await search(ground, take(given, plain));
    plain.forEach((scenario, lane) => {
      found.power.set(powerOf(power, lane), scenario * size);
      found.converged[scenario] = converged[lane];
    });
  }

  const usual = planFor(problem, settings);
  const plan = { ...usual, coarseTones: usual.coarseTones && Math.max(LEAST_COARSE_TONES, usual.coarseTones) };
  const pursuit = new Pursuit(course, plan);
  const smooth = plan.coarseTones ? findSmooth(problem, levelOf(problem.tones, plan.coarseTones)) : [];
  const quests = goals.flatMap((goal, scenario) =>
    goal ? [{ scenario, goal, start: given.power.length > 0 ? powerOf(given.power, scenario) : undefined }] : [],
  );
  for (const isSmooth of [true, false]) {
    const alike = quests.filter(({ scenario }) => !!smooth[scenario] === isSmooth);
    if (alike.length > 0) await pursuit.search(alike, isSmooth);
  }
  const rounded = round && (await makeUpForRounding(course, pursuit, quests, round));
  for (const { scenario } of quests) {
    found.power.set(rounded?.get(scenario) ?? course.records.get(scenario)!.trial.power, scenario * size);
    found.converged[scenario] = Number(pursuit.hasConverged(scenario));
  }
  return found;
}
