import * as z from 'zod';
import { SETTING_KEYS } from '../dsl/channels/binder-file.js';
import { PLAIN } from '../formats/quantities.js';
import {
  choice,
  decibels,
  flag,
  list,
  optional,
  percentage,
  quantity,
  wholeNumbers,
} from '../dsl/channels/yaml/fields.js';
import { ALGORITHMS, BUDGET_MODES, INITS, resolveSettings, type Settings } from '../model/settings.js';
import { checkCertify } from '../model/validate.js';

/** What a study file has beyond the keys of its channel. */
export const STUDY_KEYS = {
  scenarios: optional(quantity(wholeNumbers(1, 1e9)), 'How many to draw, for each point of the sweep. Default 1.'),
  algorithms: optional(
    list(choice(ALGORITHMS)),
    'The methods to compare. Default [fipdb, iwf, flat], and back-off with upbo or dpbo.',
  ),
  sweep: optional(
    z.record(z.string(), list(z.unknown())),
    'A list of values for each key, such as crosstalk.spread or lines.RT.count. Every combination is run.',
  ),
  ...SETTING_KEYS,
  certify: optional(percentage(0.001, 99), "Proves fipdb's answers within this share of the optimum, such as 0.5%."),
  'certify-nodes': optional(quantity(wholeNumbers(1, 1e15)), "The limit of work on a scenario's proof."),
  'budget-mode': optional(choice(BUDGET_MODES), 'How budgets bind. Default at-most.'),
  'whole-bits': optional(flag, 'Loads a whole number of bits on every tone. Default false.'),
  approximations: optional(quantity(wholeNumbers(1, 16)), 'Convex approximations in each step. Default 1.'),
  'max-rounds': optional(quantity(wholeNumbers(0)), 'The most rounds or iterations for a scenario.'),
  tolerance: optional(quantity({ units: PLAIN, least: 0, most: 1 }), 'A smaller relative gain counts as converged.'),
  'granularity-db': optional(quantity(decibels(0.01, 100)), "The grid of ipdb's line search. Default 1."),
  init: optional(choice(INITS), 'The start of fipdb-paper and ipdb. Default equal.'),
  equalize: optional(flag, 'Whether fipdb-paper and ipdb level spikes and dips. Default true.'),
};

export type StudyKeys = z.output<z.ZodObject<typeof STUDY_KEYS>>;

export function solverSettings(keys: StudyKeys, minRateMode?: Settings['minRateMode']): Settings {
  const { goal, effort, approximations, tolerance, init, equalize } = keys;
  const settings = resolveSettings({
    ...{ goal, effort, approximations, tolerance, init, equalize },
    minRateMode,
    certify: keys.certify,
    certifyNodes: keys['certify-nodes'],
    budgetMode: keys['budget-mode'],
    wholeBits: keys['whole-bits'],
    maxRounds: keys['max-rounds'],
    granularityDb: keys['granularity-db'],
  });
  checkCertify(settings);
  return settings;
}
