import * as z from 'zod';
import { InputError } from '../../problem/errors.js';
import { type Cable, CABLES } from '../cables.js';
import { type Band, DIRECTIONS, PROFILES } from '../profiles.js';
import { HERTZ, PLAIN } from '../../formats/quantities.js';
import { MAX_TONES } from '../users.js';
import { entries, FILE_KEYS, toneSpacing, userKeys } from './common-keys.js';
import {
  choice,
  decibels,
  DENSITY,
  FREQUENCY,
  LENGTH,
  limit,
  list,
  mapping,
  optional,
  pair,
  POWER,
  quantity,
  readMeasure,
  readSwitch,
  reject,
  scalar,
  text,
} from './fields.js';
import type { VaryingField } from './varying-fields.js';

const profileName = choice(Object.keys(PROFILES) as (keyof typeof PROFILES)[]);
const cableName = choice(Object.keys(CABLES) as (keyof typeof CABLES)[]);

const cableParameters = Object.values(CABLES)
  .flatMap(Object.keys)
  .filter((name) => name !== 'model')
  .map((name) => [name, quantity({ units: PLAIN, least: name === 'phi' ? -10 : 0, most: 1e9 }).optional()] as const);

const cable = z.union([
  cableName.transform((name): Cable => CABLES[name]),
  mapping({ base: cableName, ...Object.fromEntries(cableParameters) }).transform(
    ({ base, ...changes }, context): Cable => {
      const stray = Object.keys(changes).find((name) => !(name in CABLES[base]));
      if (!stray) return { ...CABLES[base], ...changes };
      return reject(context, `the parameters of ${base} are ${Object.keys(CABLES[base]).slice(1).join(', ')}.`, stray);
    },
  ),
]);

const band = scalar((written): Band => {
  const [first, last] = (/^(\d+) *[-–] *(\d+)$/.exec(written) ?? []).slice(1).map(Number);
  if (first >= 1 && first <= last && last < MAX_TONES) return [first, last];
  throw new InputError(`"${written}" is not a range of tones from 1 to ${MAX_TONES - 1}. Give one such as 32-255.`);
});

const breakpoints = list(pair(quantity(FREQUENCY), quantity(DENSITY))).transform((points, context) => {
  const falling = points.findIndex(([hz], i) => i > 0 && hz < points[i - 1][0]);
  return falling < 0 ? points : reject(context, 'this frequency is below the one before. Put them in order.', falling);
});

const mask = z.union([limit(DENSITY), breakpoints]);
const fixed = z.union([scalar((written) => readSwitch(written) ?? readMeasure(written, DENSITY)), breakpoints]);

// The two shapes are their own best description, and their types are inferred from them.
/* eslint-disable @typescript-eslint/explicit-function-return-type */

function lineKeys(varying: VaryingField) {
  return {
    ...userKeys(varying),
    offset: optional(varying(LENGTH), 'Where its network end lies along the cable. Default 0 m, the central office.'),
    profile: optional(profileName, "Its own tones, budget and mask. Default: the file's."),
    mask: optional(mask, "Default: the file's."),
    noise: optional(z.union([varying(DENSITY), breakpoints]), "Default: the file's."),
    fixed: optional(fixed, 'Not controlled: it sends this spectrum or, with true, its flat one.'),
    'vectoring-group': optional(text, 'Crosstalk is cancelled between lines of the same group.'),
    measurement: optional(text, "A modem's Hlog and QLN, as a path from this file."),
  };
}

export function binderKeys(varying: VaryingField) {
  const crosstalk = mapping({
    coupling: optional(varying(decibels(-300, 0)), "At 1 MHz over 1 km. Default -45.95 dB, ANSI's 1% worst case."),
    mean: optional(varying(decibels(-100, 100)), "The mean of each pair's offset from that. Default 0 dB."),
    spread: optional(varying(decibels(0, 30)), "The standard deviation of each pair's offset. Default 0 dB."),
  });
  return {
    ...FILE_KEYS,
    profile: profileName.describe('Sets the tones, budget, mask and cap on bits.'),
    direction: optional(choice(DIRECTIONS), 'Default down.'),
    cable: optional(cable, 'A name, or a base and the parameters that differ from it. Default 24awg.'),
    tones: optional(
      z.union([band.transform((one) => [one]), list(band)]),
      'A range such as 32-255, or a list of them.',
    ),
    'tone-spacing': optional(toneSpacing, "Default: the profile's."),
    'symbol-rate': optional(quantity({ units: { ...HERTZ, '': 1 }, least: 1, most: 1e12 }), 'Symbols per second.'),
    budget: optional(quantity(POWER), "Each line's total power, in dBm or mW. Default: the profile's."),
    mask: optional(mask, "A level in dBm/Hz, a list of [frequency, level], or off. Default: the profile's."),
    noise: optional(z.union([varying(DENSITY), breakpoints]), 'A level or a list as for mask. Default -140 dBm/Hz.'),
    crosstalk: optional(crosstalk, 'Far-end crosstalk.'),
    cancellation: optional(quantity(decibels(0, 300)), 'How far crosstalk falls inside a vectoring group.'),
    lines: entries(mapping(lineKeys(varying))).describe('The lines that share the cable.'),
  };
}

/* eslint-enable @typescript-eslint/explicit-function-return-type */

export type BinderKeys = z.output<z.ZodObject<ReturnType<typeof binderKeys>>>;
