import type { Binder } from '../../dsl/channels/binder.js';
import { readBatch } from '../../model/batch.js';
import { InputError } from '../../model/errors.js';
import { goalOf, goalValues } from '../../model/goals/index.js';
import { userBits, wholeBitsOf } from '../../model/score.js';
import type { Result, Settings } from '../../model/settings.js';
import { arraysOf, shapeProblem, sliceProblem } from '../../model/shape.js';
import type { Batch, Problem } from '../../model/types.js';
import type { Method } from '../algorithms.js';
import { type RateScale, rateScale } from '../rate-scale.js';

/** One scenario, with what its plots need to know. */
export interface ShownScenario extends RateScale {
  problem: Problem;
  batch: Batch;
  binder?: Binder;
  names: readonly string[];
  /** What its users are called. */
  noun: string;
}

/** One algorithm's spectra for a scenario. */
export interface Answer {
  algorithm: Method;
  settings: Settings;
  /** Watts, [K,N]. */
  power: Float64Array;
  /** Bits per symbol, [N]. */
  bits: Float64Array;
}

export function checkScenario(index: number, scenarios: number): void {
  if (Number.isInteger(index) && index >= 0 && index < scenarios) return;
  throw new InputError(`There is no scenario ${index}. Give a whole number from 0 to ${scenarios - 1}.`);
}

export function userNames({ names }: Pick<Problem, 'names'>, users: number): readonly string[] {
  return names ?? Array.from({ length: users }, (_, n) => `user ${n}`);
}

export function pickScenario(whole: Problem, index: number, binder?: Binder): ShownScenario {
  const shaped = shapeProblem(whole);
  checkScenario(index, shaped.scenarios);
  const slice = sliceProblem(shaped, index, 1);
  return {
    problem: { ...whole, ...arraysOf(slice), cancellationDb: slice.cancellationDb },
    batch: readBatch(slice),
    binder,
    names: userNames(whole, slice.users),
    noun: binder ? 'line' : 'user',
    ...rateScale(whole.symbolRateHz),
  };
}

export function answerOf({ settings, power, bits }: Result): Answer {
  return { algorithm: settings.algorithm, settings, power, bits };
}

/** Works out the rates of some spectra, as a solve with these settings would count them. */
export function scoreAnswer(
  { batch }: ShownScenario,
  algorithm: Method,
  settings: Settings,
  power: Float64Array,
): Answer {
  return { algorithm, settings, power, bits: (settings.wholeBits ? wholeBitsOf : userBits)(batch, power) };
}

export function isWeighted({ batch }: ShownScenario): boolean {
  return batch.weight.some((weight) => weight !== 1);
}

/** What a solve set out to better, in the unit that a report shows it in. */
export interface Aim {
  name: string;
  unit: string;
  of(answer: Pick<Answer, 'bits' | 'power'>): number;
}

export function aimOf(scenario: ShownScenario, settings: Pick<Settings, 'goal' | 'wholeBits'>): Aim {
  const { name, unit } = goalOf(settings.goal);
  const shown = unit === 'bits' ? scenario.rateOf : (value: number): number => (unit === 'W' ? 1000 * value : value);
  return {
    name: goalOf(settings.goal).isObjective && !isWeighted(scenario) ? 'total rate' : name,
    unit: unit === 'bits' ? scenario.rateUnit : unit === 'W' ? 'mW' : unit,
    of: ({ bits, power }) => shown(goalValues(scenario.batch, settings, bits, power)[0]),
  };
}
