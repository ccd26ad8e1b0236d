import * as z from 'zod';
import { choice, list, optional, quantity, wholeNumbers } from '../dsl/channels/yaml/fields.js';
import { settingKeys } from '../dsl/channels/yaml/setting-keys.js';
import {
  ALGORITHMS,
  hyphenated,
  resolveSettings,
  SETTING_NAMES,
  type SettingName,
  type Settings,
} from '../model/settings.js';
import { checkCertify } from '../model/validate.js';

/** A study has a list of algorithms, its channel has the next two keys, and what it draws is valid. */
const LEFT_OUT = ['algorithm', 'minRateMode', 'seed', 'skipInvalid'] as const;
const IN_STUDIES = SETTING_NAMES.filter(
  (name): name is Exclude<SettingName, (typeof LEFT_OUT)[number]> => !LEFT_OUT.some((other) => other === name),
);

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
  ...settingKeys(IN_STUDIES),
};

export type StudyKeys = z.output<z.ZodObject<typeof STUDY_KEYS>>;

/** The settings that a study's keys give, unless a caller's `overrides` do. */
export function solverSettings(keys: StudyKeys, overrides: Partial<Settings>): Settings {
  const given = IN_STUDIES.map((name) => [name, overrides[name] ?? keys[hyphenated(name) as keyof StudyKeys]]);
  const settings = resolveSettings({ ...Object.fromEntries(given), minRateMode: overrides.minRateMode });
  checkCertify(settings);
  return settings;
}
