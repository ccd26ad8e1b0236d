import * as z from 'zod';
import { InputError } from '../../../model/errors.js';
import { HERTZ } from '../../../formats/quantities.js';
import { NAMED_NOTCHES, type Notch } from '../notches.js';
import { type Band, DIRECTIONS } from '../profiles.js';
import { BAND_PLANS, CROSSTALK_MODELS } from '../standards.js';
import { MAX_TONES } from '../users.js';
import { dpbo, upbo } from './back-off-keys.js';
import { cable, sections, taps } from './cable-keys.js';
import { entries, FILE_KEYS, toneSpacing, userKeys } from './common-keys.js';
import { directed } from './directed.js';
import {
  breakpoints,
  choice,
  decibels,
  DENSITY,
  flag,
  FREQUENCY,
  LENGTH,
  limit,
  list,
  mapping,
  optional,
  percentage,
  POWER,
  quantity,
  RATE,
  readMeasure,
  readSwitch,
  scalar,
  text,
  wholeNumbers,
} from './fields.js';
import { profileName } from './model-names.js';
import { findName } from './names.js';
import type { VaryingField } from './varying-fields.js';

/** Equipment takes 32 at most. */
const MOST_NOTCHES = 256;

const band = scalar((written): Band => {
  const [first, last] = (/^(\d+) *[-–] *(\d+)$/.exec(written) ?? []).slice(1).map(Number);
  if (first >= 1 && first <= last && last < MAX_TONES) return [first, last];
  throw new InputError(`"${written}" is not a range of tones from 1 to ${MAX_TONES - 1}. Give one such as 32-255.`);
});

const tones = directed(z.union([band.transform((one) => [one]), list(band)]));

const notch = scalar((written): readonly Notch[] => {
  const name = findName(written, Object.keys(NAMED_NOTCHES) as (keyof typeof NAMED_NOTCHES)[]);
  if (name) return NAMED_NOTCHES[name];
  const [, from, fromUnit, to, toUnit] = /^([\d.,]+) ?([a-z]*) ?(?:[-–]|to) ?([\d.,]+) ?([a-z]*)$/i.exec(written) ?? [];
  const ends = to && [from + (fromUnit || toUnit), to + toUnit].map((end) => readMeasure(end, FREQUENCY));
  if (ends && ends[0] <= ends[1]) return [[ends[0], ends[1]]];
  throw new InputError(`"${written}" is not a notch. Give a rising range such as 7-7.3 MHz, or amateur or fm.`);
});

const frame = mapping({
  symbols: optional(quantity(wholeNumbers(3, 1000)), 'How many symbols a frame lasts: 36 or 23 in G.9701. Default 36.'),
  'down-symbols': quantity(wholeNumbers(1, 998)).describe('How many go down. The rest, less one, go up.'),
});

const mask = directed(z.union([limit(DENSITY), breakpoints]));
const fixed = directed(
  z.union([scalar((written) => readSwitch(written) ?? readMeasure(written, DENSITY)), breakpoints]),
);

// The two shapes are their own best description, and their types are inferred from them.
/* eslint-disable @typescript-eslint/explicit-function-return-type */

function lineKeys(varying: VaryingField) {
  return {
    ...userKeys(varying),
    length: optional(
      varying(LENGTH),
      'From its network end to its customer, in m, km, ft or kft. Default: its sections.',
    ),
    'min-rate': optional(directed(varying(RATE)), 'The rate that it must get, such as 2 Mbit/s.'),
    budget: optional(directed(varying(POWER)), "Its total power, in dBm or mW. Default: the file's."),
    offset: optional(varying(LENGTH), 'Where its network end lies along the cable. Default 0 m, the central office.'),
    profile: optional(profileName, "Its own tones, budget and mask. Default: the file's."),
    cable: optional(cable, "Default: the file's."),
    sections: optional(sections, "Lengths of other cables, from the network end on. The rest is of the line's cable."),
    taps: optional(taps, 'Bridged taps.'),
    tones: optional(tones, "Of its profile's tones, it uses only these."),
    mask: optional(mask, "Default: the file's."),
    noise: optional(directed(z.union([varying(DENSITY), breakpoints])), "Default: the file's."),
    fixed: optional(fixed, 'Not controlled: it sends this spectrum or, with true, its flat one.'),
    ours: optional(
      flag,
      'Other lines send what their modems do today, and weigh 0. Default: all lines, unless some say true.',
    ),
    'vectoring-group': optional(text, 'Crosstalk is cancelled between lines of the same group.'),
    measurement: optional(text, "A modem's Hlog and QLN, as a path from this file."),
  };
}

export function binderKeys(varying: VaryingField) {
  const model = choice(Object.keys(CROSSTALK_MODELS) as (keyof typeof CROSSTALK_MODELS)[]);
  const crosstalk = mapping({
    base: optional(model, 'The model whose figures the other keys change. Default typical.'),
    coupling: optional(varying(decibels(-300, 0)), "At 1 MHz over 1 km. Default -45.95 dB, ANSI's 1% worst case."),
    mean: optional(
      varying(decibels(-100, 100)),
      "The mean of each pair's offset from that. Typically -15 dB, and 0 dB in version 1.",
    ),
    spread: optional(
      varying(decibels(0, 30)),
      "The standard deviation of each pair's offset. Typically 6 dB, and 0 dB in version 1.",
    ),
  });
  return {
    ...FILE_KEYS,
    profile: profileName.describe('Sets the tones, budget, mask and cap on bits.'),
    direction: optional(choice([...DIRECTIONS, 'both'] as const), 'Default down.'),
    'band-plan': optional(choice(BAND_PLANS), 'The service below the DSL bands. Default pots.'),
    cable: optional(cable, 'A name, or a base and the parameters that differ from it. Default 24awg.'),
    tones: optional(tones, 'A range such as 32-255, or a list of them.'),
    notches: optional(
      z.union([
        notch,
        list(notch)
          .transform((all) => all.flat())
          .refine((all) => all.length <= MOST_NOTCHES, `there are over ${MOST_NOTCHES} notches. Give tones instead.`),
      ]),
      'Where no line sends: ranges such as 7-7.3 MHz, amateur or fm.',
    ),
    'tone-spacing': optional(toneSpacing, "Default: the profile's."),
    'symbol-rate': optional(quantity({ units: { ...HERTZ, '': 1 }, least: 1, most: 1e12 }), 'Symbols per second.'),
    efficiency: optional(directed(percentage(1, 100)), 'The share of the bits that overhead leaves. Default 92%.'),
    frame: optional(frame, "G.fast's split of time. Default 28 of 36 symbols down."),
    margin: optional(quantity(decibels(-31, 31)), 'The SNR margin. Default 6 dB.'),
    'coding-gain': optional(quantity(decibels(0, 10)), 'Default 3 dB.'),
    signal: optional(
      choice(['template', 'mask']),
      'The template of ADSL and VDSL2 lies 3.5 dB under the mask. Default template.',
    ),
    budget: optional(directed(quantity(POWER)), "Each line's total power, in dBm or mW. Default: the profile's."),
    mask: optional(mask, "A level in dBm/Hz, a list of [frequency, level], or off. Default: the profile's."),
    noise: optional(
      directed(z.union([varying(DENSITY), breakpoints])),
      'A level or a list as for mask. Default -140 dBm/Hz.',
    ),
    crosstalk: optional(
      z.union([model.transform((base): z.output<typeof crosstalk> => ({ base })), crosstalk]),
      'Far-end crosstalk: typical, worst-case or its figures.',
    ),
    upbo: optional(upbo, 'Upstream power back-off.'),
    dpbo: optional(dpbo, 'Downstream power back-off.'),
    'back-off-binds': optional(flag, 'With false, only the algorithm back-off heeds upbo and dpbo. Default true.'),
    masks: optional(text, 'What fipdb export wrote, as a path from this file. It lowers the masks of its lines.'),
    cancellation: optional(quantity(decibels(0, 300)), 'How far crosstalk falls inside a vectoring group.'),
    lines: entries(mapping(lineKeys(varying))).describe('The lines that share the cable.'),
  };
}

/* eslint-enable @typescript-eslint/explicit-function-return-type */

export type BinderKeys = z.output<z.ZodObject<ReturnType<typeof binderKeys>>>;
