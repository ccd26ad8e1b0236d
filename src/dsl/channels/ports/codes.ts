// Settings as the whole numbers that the Broadband Forum's YANG modules define, and back.
import type { LineDpbo, Upbo } from '../back-off.js';
import type { PortSettings } from '../port-settings.js';
import type { Direction } from '../profiles.js';
import { densityAt } from '../spectrum.js';
import { InputError } from '../../../model/errors.js';
import type { System } from './systems.js';
import { type Mask, portMaskOf, type Rules, rulesOf, type Standard, VDSL_UNIT_HZ } from './rules.js';

/** A value is `zero` plus `step` times its code. */
interface Coding {
  unit: string;
  step: number;
  zero?: number;
  codes: [least: number, most: number];
  /** What its index counts, if it has one. */
  index?: 'sub-carrier' | 'band';
}

const LEVEL: Coding = { unit: 'dBm/Hz', step: -0.5, codes: [0, 190], index: 'sub-carrier' };
const CABLE_TERM: Coding = { unit: '', step: 1 / 256, zero: -1, codes: [0, 640] };

const CODINGS = {
  'psd-level': LEVEL,
  'maximum-nominal-psd-us': { unit: 'dBm/Hz', step: 0.1, codes: [-600, -300] },
  'maximum-aggregate-transmit-power-us': { unit: 'dBm', step: 0.1, codes: [0, 255] },
  'upbopsd-a': { unit: 'dBm/Hz', step: 0.01, codes: [4000, 8095], index: 'band' },
  'upbopsd-b': { unit: 'dBm/Hz', step: 0.01, codes: [0, 4095], index: 'band' },
  'upbo-reference-electrical-length': { unit: 'dB', step: 0.1, codes: [18, 635], index: 'band' },
  'upbo-electrical-length': { unit: 'dB', step: 0.1, codes: [0, 1280] },
  dpboepsd: LEVEL,
  dpboesel: { unit: 'dB', step: 0.5, codes: [0, 511] },
  dpboescma: CABLE_TERM,
  dpboescmb: CABLE_TERM,
  dpboescmc: CABLE_TERM,
  dpbomus: { unit: 'dBm/Hz', step: -0.5, codes: [0, 255] },
  dpbofmin: { unit: 'kHz', step: VDSL_UNIT_HZ / 1e3, codes: [0, 2048] },
  dpbofmax: { unit: 'kHz', step: VDSL_UNIT_HZ / 1e3, codes: [32, 8191] },
  // The last two are fipdb's own. A span of masked carriers has its last index for a code.
  'masked-carriers': { unit: 'last sub-carrier', step: 1, codes: [0, 8191], index: 'sub-carrier' },
  'signal-below-mask': { unit: 'dB', step: 0.1, codes: [0, 100] },
} satisfies Record<string, Coding>;

export type Setting = keyof typeof CODINGS;
export const SETTINGS = Object.keys(CODINGS) as Setting[];

const GFAST_CODINGS: Partial<Record<Setting, Partial<Coding>>> = {
  'psd-level': { codes: [0, 255] },
  'upbopsd-a': { zero: 40, codes: [0, 4095] },
  'upbo-reference-electrical-length': { codes: [18, 255] },
};

const MOST_EPSD_POINTS = 16;
const MOST_INDEX = { 'sub-carrier': 8191, band: 4 };

export interface Entry {
  direction: Direction;
  setting: Setting;
  index?: number;
  code: number;
}

export const KINDS = ['mask', 'upbo', 'dpbo'] as const;

/** Settings that some lines share. */
export interface PortProfile {
  /** Its kind and a number, as in mask-1. Equipment takes only short names in ASCII. */
  name: string;
  standard: Standard;
  lines: string[];
  entries: Entry[];
  /** What a mask is written for. Reading it back needs none of this. */
  system?: System;
}

export function kindOf({ name }: PortProfile): string {
  return name.split('-')[0];
}

export function codingOf(setting: Setting, standard: Standard): Coding {
  return { ...CODINGS[setting], ...(standard === 'gfast' && GFAST_CODINGS[setting]) };
}

export function valueOfCode({ setting, code }: Entry, standard: Standard): number {
  const { step, zero = 0 } = codingOf(setting, standard);
  return Number((zero + step * code).toFixed(8));
}

export function checkEntry(entry: Entry, standard: Standard): Entry {
  const { setting, code, index = NaN } = entry;
  const { codes, unit, index: counted } = codingOf(setting, standard);
  if (!(Number.isInteger(code) && code >= codes[0] && code <= codes[1])) {
    const [from, to] = codes.map((end) => valueOfCode({ ...entry, code: end }, standard));
    throw new InputError(
      `${setting} has the code ${code}. Keep it from ${codes.join(' to ')}, which is ${from} to ${to} ${unit}.`,
    );
  }
  if (counted && !(Number.isInteger(index) && index >= 0 && index <= MOST_INDEX[counted])) {
    throw new InputError(`${setting} has no valid ${counted}. Give one from 0 to ${MOST_INDEX[counted]}.`);
  }
  return entry;
}

type Value = [setting: Setting, value: number | undefined, index?: number];

function encode(standard: Standard, direction: Direction, values: Value[]): Entry[] {
  return values.flatMap(([setting, value, index]) => {
    if (value === undefined) return [];
    const { step, zero = 0 } = codingOf(setting, standard);
    return checkEntry({ direction, setting, index, code: Math.round((value - zero) / step) || 0 }, standard);
  });
}

export function encodeMask(
  { points, off, budgetDbm }: Mask,
  { standard, direction, headroomDb, mostSlopeDb }: Rules,
): Entry[] {
  const levels: Value[] =
    mostSlopeDb === 0
      ? [['maximum-nominal-psd-us', points[0][1] - headroomDb]]
      : [['signal-below-mask', headroomDb], ...points.map(([index, level]): Value => ['psd-level', level, index])];
  return encode(standard, direction, [
    ...levels,
    ['maximum-aggregate-transmit-power-us', budgetDbm],
    ...off.map(([first, last]): Value => ['masked-carriers', last, first]),
  ]);
}

export function encodeUpbo({ bands, kl0Db }: Upbo, bandCount: number, standard: Standard): Entry[] {
  const values = bands.slice(0, bandCount).flatMap((band, i): Value[] => [
    ['upbopsd-a', band?.a, i + 1],
    ['upbopsd-b', band?.b, i + 1],
    ['upbo-reference-electrical-length', band?.kl0RefDb, i + 1],
  ]);
  return bandCount > 0 ? encode(standard, 'up', [...values, ['upbo-electrical-length', kl0Db]]) : [];
}

export function encodeDpbo(dpbo: LineDpbo, standard: Standard): Entry[] {
  const { epsdDbmPerHz: epsd, fminHz, fmaxHz } = dpbo;
  const indexOf = (hz: number): number => Math.round(hz / VDSL_UNIT_HZ);
  // The two ends of a step go on neighbouring sub-carriers.
  const points = new Map<number, number>();
  for (const [hz, level] of typeof epsd === 'number' ? [] : epsd)
    points.set(indexOf(hz) + Number(points.has(indexOf(hz))), level);
  if (points.size > MOST_EPSD_POINTS) {
    throw new InputError(`dpbo's epsd has ${points.size} breakpoints. A DSLAM takes ${MOST_EPSD_POINTS} at the most.`);
  }
  for (const hz of [fminHz, fmaxHz]) {
    const isOutside = indexOf(hz) < Math.min(...points.keys()) || indexOf(hz) > Math.max(...points.keys());
    if (isOutside && points.size < MOST_EPSD_POINTS) points.set(indexOf(hz), densityAt(epsd, hz));
  }
  return encode(standard, 'down', [
    ...[...points].sort(([a], [b]) => a - b).map(([index, level]): Value => ['dpboepsd', level, index]),
    ['dpboesel', dpbo.eselDb],
    ['dpboescma', dpbo.a],
    ['dpboescmb', dpbo.b],
    ['dpboescmc', dpbo.c],
    ['dpbomus', dpbo.musDbmPerHz],
    ['dpbofmin', fminHz / 1e3],
    ['dpbofmax', fmaxHz / 1e3],
  ]);
}

function decode(profile: PortProfile, direction: Direction): Omit<PortSettings, 'line'> {
  const { name, standard, entries } = profile;
  const all = (setting: Setting): [index: number, value: number][] =>
    entries
      .filter((entry) => entry.setting === setting && entry.direction === direction)
      .map((entry): [number, number] => [entry.index ?? 0, valueOfCode(entry, standard)])
      .sort(([a], [b]) => a - b);
  const optional = (setting: Setting, at = 0): number | undefined => all(setting).find(([index]) => index === at)?.[1];
  const needed = (setting: Setting, at = 0): number => {
    const value = optional(setting, at);
    if (value === undefined) throw new InputError(`${name} has no ${setting}. Export it again.`);
    return value;
  };
  if (kindOf(profile) === 'mask') {
    const nominal = all('maximum-nominal-psd-us');
    const points = nominal.length > 0 ? nominal : all('psd-level');
    const headroomDb = nominal.length > 0 || points.length === 0 ? 0 : needed('signal-below-mask');
    return {
      mask: portMaskOf(
        { points, off: all('masked-carriers'), budgetDbm: optional('maximum-aggregate-transmit-power-us') },
        rulesOf(standard, direction, headroomDb),
      ),
    };
  }
  if (kindOf(profile) === 'upbo') {
    const bands = Array.from({ length: MOST_INDEX.band }, (_, i) => {
      const a = optional('upbopsd-a', i + 1);
      if (a === undefined) return undefined;
      return { a, b: needed('upbopsd-b', i + 1), kl0RefDb: optional('upbo-reference-electrical-length', i + 1) };
    });
    return { upbo: { bands, kl0Db: optional('upbo-electrical-length') } };
  }
  const epsd = all('dpboepsd').map(([index, level]) => [index * VDSL_UNIT_HZ, level] as const);
  return {
    dpbo: {
      epsdDbmPerHz: epsd.length > 0 ? epsd : needed('dpboepsd'),
      eselDb: needed('dpboesel'),
      cableModel: { a: needed('dpboescma'), b: needed('dpboescmb'), c: needed('dpboescmc') },
      musDbmPerHz: needed('dpbomus'),
      fminHz: 1e3 * needed('dpbofmin'),
      fmaxHz: 1e3 * needed('dpbofmax'),
      isFromCabinet: true,
    },
  };
}

/** A line's mask and its back-off both hold, as they do on a DSLAM's port. */
export function portsOf(profiles: PortProfile[], direction: Direction): PortSettings[] {
  const ports = new Map<string, PortSettings>();
  for (const profile of profiles) {
    if (!profile.entries.some((entry) => entry.direction === direction)) continue;
    const settings = decode(profile, direction);
    for (const line of profile.lines) ports.set(line, { line, ...ports.get(line), ...settings });
  }
  return [...ports.values()];
}
