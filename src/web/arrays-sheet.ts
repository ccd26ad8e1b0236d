import { type Measure, POWER, readMeasure, WEIGHT, wholeNumbers } from '../dsl/channels/yaml/fields.js';
import { messageOf } from '../model/errors.js';
import { shapeProblem } from '../model/shape.js';
import type { Problem } from '../model/types.js';
import { dbmToWatts } from '../model/units.js';
import { findFault } from '../model/validate.js';
import { countOf } from '../report/numbers.js';
import { pickScenario } from '../report/solve/scenario.js';
import { type Field, FieldError, type Sheet } from './sheet.js';

function read(text: string, measure: Measure, key: string, row?: number): number {
  try {
    return readMeasure(text.trim(), measure);
  } catch (error) {
    throw new FieldError(`${key}: ${messageOf(error)}`, key, row);
  }
}

/** One scenario of a file of arrays at a time. What is typed for a user replaces the file's value. */
export function arraysSheet(problem: Problem, notes: string[], stem: string): Sheet {
  const { scenarios, tones, users } = shapeProblem(problem);
  const { names } = pickScenario(problem, 0);
  const typed = names.map(() => ({ weight: '', budget: '' }));
  let index = '0';
  const typedField = (n: number, key: 'weight' | 'budget', label: string): Field => ({
    key,
    label,
    value: typed[n][key],
    placeholder: 'as in the file',
    set: (value) => (typed[n][key] = value.trim()),
  });
  return {
    stem,
    noun: 'user',
    notes: [`${countOf(scenarios, 'scenario')} of ${countOf(users, 'user')} on ${countOf(tones, 'tone')}.`, ...notes],
    settings: () =>
      scenarios > 1 ? [{ key: 'scenario', label: 'Scenario', value: index, set: (value) => (index = value) }] : [],
    rows: () =>
      names.map((name, n) => [
        { key: 'name', label: 'Name', value: name },
        typedField(n, 'weight', 'Weight'),
        typedField(n, 'budget', 'Budget (dBm or mW)'),
      ]),
    scenario() {
      const picked = pickScenario(problem, read(index, wholeNumbers(0, scenarios - 1), 'scenario'));
      const { batch } = picked;
      typed.forEach(({ weight, budget }, n) => {
        if (weight) batch.weight[n] = read(weight, WEIGHT, 'weight', n);
        if (budget && !batch.fixed[n]) batch.budget[n] = dbmToWatts(read(budget, POWER, 'budget', n));
      });
      const fault = findFault(batch, 'at-most');
      if (fault) throw new FieldError(fault, 'scenario');
      return { ...picked, problem: { ...picked.problem, weight: batch.weight, budget: batch.budget } };
    },
  };
}
