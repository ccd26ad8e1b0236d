// Holds a stored result against its problem, in float64.
import type { Host } from '../backends/host.js';
import type { StoredResult } from '../formats/results/stored.js';
import { heap } from '../model/arena.js';
import { formatShape, type ShapedArray, sliceRows, valuesOf } from '../model/arrays.js';
import { scenarioOf } from '../model/batch.js';
import { InputError } from '../model/errors.js';
import { findViolation, project } from '../model/feasible.js';
import { goalValues } from '../model/goals/index.js';
import { objectives, userBits, wholeBitsOf } from '../model/score.js';
import type { Settings } from '../model/settings.js';
import { type ShapedProblem, sliceProblem } from '../model/shape.js';
import type { Batch } from '../model/types.js';
import { scenariosPerChunk } from './survey.js';

/** How far, relatively, a stated rate may lie from the one that its powers give. */
const RATE_TOLERANCE = 1e-6;

/** Powers that are graded may break a limit by this share, since they were often worked out in float32. */
const FLOAT32_TOLERANCE = 1e-5;

/** What one scenario's feasible powers achieve. */
export interface Scored {
  goalValue: number;
  isMet: boolean;
}

export interface Recheck {
  /** The scenarios that were checked, which leaves out those with bad values. */
  scenarios: number;
  /** Means over those scenarios, recomputed from the powers. */
  bits: number[];
  objective: number;
  /** Scenarios in which a user misses its least rate, as their status says. */
  targetsMissed: number;
  /** The first fault of each scenario that has one. */
  faults: string[];
}

/** The powers as [B,K,N]. Axes of length 1 may be missing, as MATLAB leaves them out. */
export function powersOf(
  { power, bits, objective, status }: StoredResult,
  { scenarios, tones, users }: ShapedProblem,
): ShapedArray {
  const shape = [scenarios, tones, users];
  const long = (lengths: readonly number[]): string => lengths.filter((length) => length !== 1).join();
  if (long(power.shape) !== long(shape) || (power.shape.length === 3 && String(power.shape) !== String(shape))) {
    throw new InputError(
      `The result's power has shape ${formatShape(power.shape)}, but the problem has ${formatShape(shape)} ` +
        '(scenarios, tones, users). Give the problem and the flags that were solved.',
    );
  }
  for (const [name, values, count] of [
    ['bits', bits, scenarios * users],
    ['objective', objective, scenarios],
    ['status', status, scenarios],
  ] as const) {
    if (values && values.length !== count)
      throw new InputError(`The result's ${name} has ${values.length} entries, not ${count}. Solve again.`);
  }
  return { ...power, shape };
}

function differs(stated: number, computed: number): boolean {
  return !(Math.abs(stated - computed) <= RATE_TOLERANCE * Math.abs(computed) + 1e-12);
}

function findWrongRate(
  result: StoredResult,
  { first, users }: Batch,
  bits: Float64Array,
  objective: number,
): string | undefined {
  const statedBits = result.bits?.subarray(first * users, (first + 1) * users);
  const user = statedBits?.findIndex((stated, n) => differs(stated, bits[n])) ?? -1;
  if (user >= 0) return `bits[${first},${user}] is ${statedBits?.[user]}, but the powers give ${bits[user]}.`;
  const stated = result.objective?.[first] ?? objective;
  return differs(stated, objective) ? `objective[${first}] is ${stated}, but the powers give ${objective}.` : undefined;
}

/** The nearest feasible powers, if these miss them by rounding alone. */
function withoutRounding(scenario: Batch, power: Float64Array, budgetMode: Settings['budgetMode']): Float64Array {
  const fitted = project(scenario, power.slice(), budgetMode);
  return fitted.every((watts, i) => Math.abs(watts - power[i]) <= FLOAT32_TOLERANCE * watts) ? fitted : power;
}

interface ScenarioGrade {
  scenario: Batch;
  power: Float64Array;
  bits: Float64Array;
  objective: number;
  /** The first user that misses its minimum rate, or -1. */
  short: number;
  /** The first constraint that the powers break. */
  violation?: string;
}

type Scorer = (batch: Batch, power: Float64Array, wholeBits: boolean) => Float64Array;

const scoreHere: Scorer = (batch, power, wholeBits) => (wholeBits ? wholeBitsOf : userBits)(batch, power);

/** What each scenario of a batch gets from its part of `powers` [B,K,N]. */
export function gradeBatch(
  batch: Batch,
  powers: ShapedArray,
  { budgetMode, wholeBits }: Pick<Settings, 'budgetMode' | 'wholeBits'>,
  forgivesRounding: boolean,
  score = scoreHere,
): ScenarioGrade[] {
  const { first, scenarios, tones, users } = batch;
  const all = new Float64Array(valuesOf(sliceRows(powers, first, scenarios), heap));
  const parts = Array.from({ length: scenarios }, (_, b) => ({
    scenario: scenarioOf(batch, b),
    power: all.subarray(b * tones * users, (b + 1) * tones * users),
  }));
  if (forgivesRounding)
    for (const { scenario, power } of parts) power.set(withoutRounding(scenario, power, budgetMode));
  const allBits = score(batch, all, wholeBits);
  return parts.map(({ scenario, power }, b) => {
    const { minBits } = scenario;
    const bits = allBits.subarray(b * users, (b + 1) * users);
    const [objective] = objectives(scenario, bits);
    const short = bits.findIndex((sum, n) => sum < minBits[n] && differs(sum, minBits[n]));
    return { scenario, power, bits, objective, short, violation: findViolation(scenario, power, budgetMode) };
  });
}

/** Chunks of consecutive scenarios, without those that are `skipped`. */
function* chunksOf(problem: ShapedProblem, isSkipped: (scenario: number) => boolean): Generator<ShapedProblem> {
  const most = scenariosPerChunk(problem);
  for (let first = 0; first < problem.scenarios;) {
    let count = 0;
    while (count < most && first + count < problem.scenarios && !isSkipped(first + count)) count++;
    if (count > 0) yield sliceProblem(problem, first, count);
    first += Math.max(1, count);
  }
}

/** `invalid` holds the scenarios whose own values are bad. To grade the powers, give `scored` to be filled by scenario. */
export function recheckResult(
  host: Host,
  problem: ShapedProblem,
  result: StoredResult,
  settings: Pick<Settings, 'budgetMode' | 'wholeBits' | 'goal'>,
  invalid: Map<number, string>,
  scored?: Scored[],
): Recheck {
  const powers = powersOf(result, problem);
  const sums = { scenarios: 0, bits: Array<number>(problem.users).fill(0), objective: 0, targetsMissed: 0 };
  const faults: string[] = [];
  const isInvalid = (b: number): boolean => invalid.has(b) || result.status?.[b] === 'invalid';
  for (let b = 0; b < problem.scenarios; b++) {
    if (invalid.has(b) && result.status?.[b] !== 'invalid')
      faults[b] = `Scenario ${b} has an answer, but ${invalid.get(b)}`;
    else if (!invalid.has(b) && isInvalid(b)) faults[b] = `Scenario ${b} is marked invalid, but its values are sound.`;
  }
  const score: Scorer = (batch, power, wholeBits) => host.bits(batch, power, power, wholeBits)[0];
  const add = ({ scenario, power, bits, objective, short, violation }: ScenarioGrade): void => {
    const { first, minBits } = scenario;
    const status = result.status?.[first];
    const isUnsaid = short >= 0 && (status ?? 'converged') === 'converged';
    if (scored && !violation) {
      scored[first] = { goalValue: goalValues(scenario, settings, bits, power)[0], isMet: short < 0 };
    }
    const fault =
      violation ??
      findWrongRate(result, scenario, bits, objective) ??
      (isUnsaid &&
        `User ${short} of scenario ${first} gets ${bits[short]} bits, below its least of ${minBits[short]}.`);
    if (fault) faults[first] = fault;
    sums.scenarios++;
    sums.objective += objective;
    sums.targetsMissed += Number(short >= 0 && !isUnsaid);
    bits.forEach((sum, n) => (sums.bits[n] += sum));
  };
  for (const chunk of chunksOf(problem, isInvalid))
    gradeBatch(host.read(chunk), powers, settings, Boolean(scored), score).forEach(add);
  const mean = (sum: number): number => sum / Math.max(1, sums.scenarios);
  return { ...sums, bits: sums.bits.map(mean), objective: mean(sums.objective), faults: faults.filter(Boolean) };
}
