// The driver: it owns starts, levels, the schedule and stopping, on every backend.
import type { Normalised } from '../../problem/normalise.js';
import { Climber, type Ground } from './climber.js';
import { explore } from './explore.js';
import { findSmooth, levelOf } from './levels.js';
import { replaceOutliers } from './outliers.js';
import { type Plan, planFor, type Stage } from './plan.js';
import { everyLane, type Points, pointsOf, refine, type Summit, take } from './points.js';
import { polish } from './polish.js';
import { rebalance } from './rebalance.js';
import { coldStarts } from './starts.js';

const NO_POWER = new Float32Array(0);

/** Weights as the kernels take them, [B,N]: allowing for `rateScale`, and with 1 as each scenario's largest. */
export function kernelWeights({ scenarios, users, rateScale }: Normalised, weight: Float64Array): Float32Array {
  const scaled = new Float32Array(weight.length);
  for (let first = 0; first < scenarios * users; first += users) {
    let largest = Number.MIN_VALUE;
    for (let i = first; i < first + users; i++) largest = Math.max(largest, weight[i] * rateScale[i]);
    for (let i = first; i < first + users; i++) scaled[i] = (weight[i] * rateScale[i]) / largest;
  }
  return scaled;
}

/** One lane on all tones for each scenario of a chunk. Without `power`, a search from them starts cold. */
export function chunkPoints(problem: Normalised, weight: Float32Array, power: Float32Array = NO_POWER): Points {
  const scenario = Uint32Array.from({ length: problem.scenarios }, (_, b) => b);
  return { level: levelOf(problem.tones, problem.tones), scenario, weight, exact: problem.exact, power };
}

/** Exact budgets hide the best optima behind power that has to go somewhere, so they are explored without first. */
async function exploreCold(climber: Climber, points: Points, stage: Stage, isSmooth: boolean): Promise<Summit> {
  const { problem, settings } = climber.ground;
  const cold = { ...stage, isSmooth, isWarm: false };
  if (settings.budgetMode === 'at-most') return explore(climber, points, cold);
  const { users, fixed } = problem;
  const onlyFixed = points.exact.map((_, i) => fixed[points.scenario[Math.floor(i / users)] * users + (i % users)]);
  const relaxed = await explore(climber, { ...points, exact: onlyFixed }, cold);
  const priced = await climber.climb(relaxed, { rounds: 8, tolerance: stage.tolerance, detail: 'prices', phase: 1 });
  const spending = rebalance(problem, { ...priced, exact: points.exact });
  return explore(climber, spending, { ...cold, isWarm: true });
}

/** Searches lanes that are all smooth or all not. */
async function searchAlike(ground: Ground, given: Points, plan: Plan, isSmooth: boolean): Promise<Summit> {
  const climber = new Climber(ground);
  const isWarm = given.power.length > 0;
  let points = given;

  // Find the broad shape of the spectra, on a few tones where those are a guide to the rest.
  if (!isWarm && isSmooth) {
    const level = levelOf(ground.problem.tones, plan.coarseTones);
    const coarse = replaceOutliers(ground.problem, await exploreCold(climber, { ...given, level }, plan.coarse, true));
    points = refine(coarse, given.level, ground.host.copyToAllTones);
  } else if (!isWarm) {
    const isOneClimb = plan.direct.starts === 1 && ground.settings.budgetMode === 'at-most';
    if (isOneClimb) return polish(climber, coldStarts(given, 1, ground.settings.seed), plan.directEnding, true);
    points = await exploreCold(climber, given, plan.direct, false);
  }

  // Mend what the coarse level, or the start's own time, could not see.
  if ((isWarm || isSmooth) && plan.fine.generations > 0 && !climber.isSpent) {
    points = await explore(climber, pointsOf(points), { ...plan.fine, isSmooth, isWarm: true });
  }

  // Settle on the optimum.
  return polish(climber, pointsOf(points), isWarm || isSmooth ? plan.refinedEnding : plan.directEnding);
}

/** What a search found for each of its lanes. */
export interface Found {
  /** [L,K,N], feasible to float32 rounding. */
  power: Float32Array;
  converged: Uint8Array;
}

/** Maximises the weighted rate of each of the lanes, which are on all tones. It may change their powers. */
export async function search(ground: Ground, given: Points): Promise<Found> {
  const { problem } = ground;
  const plan = planFor(problem, ground.settings);
  const smooth = plan.coarseTones ? findSmooth(problem, levelOf(problem.tones, plan.coarseTones)) : [];
  const groups = [true, false].map((is) => everyLane(given).filter((lane) => !!smooth[given.scenario[lane]] === is));
  if (groups.some((lanes) => lanes.length === 0)) return searchAlike(ground, given, plan, groups[0].length > 0);

  const size = problem.tones * problem.users;
  const count = given.scenario.length;
  const found = { power: new Float32Array(count * size), converged: new Uint8Array(count) };
  for (const lanes of groups) {
    const { power, converged } = await searchAlike(ground, take(given, lanes), plan, lanes === groups[0]);
    lanes.forEach((lane, i) => {
      found.power.set(power.subarray(i * size, (i + 1) * size), lane * size);
      found.converged[lane] = converged[i];
    });
  }
  return found;
}
