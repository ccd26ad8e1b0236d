// The building blocks of the schemas. Each reads text as people type it, and describes itself to JSON Schema.
import * as z from 'zod';
import { InputError } from '../../../model/errors.js';
import {
  BITS_PER_SECOND,
  DBM,
  DBM_PER_HZ,
  DECIBELS,
  HERTZ,
  METRES,
  parseQuantity,
  PLAIN,
  type Units,
} from '../../../formats/quantities.js';
import { isMapping, type Path } from './document.js';
import { findName, suggestName } from './names.js';

/** Reports a fault at `path` below the value being read. */
export function reject(context: z.core.ParsePayload, message: string, ...path: Path): never {
  context.issues.push({ code: 'custom', message, path: [...path], input: context.value });
  return z.NEVER;
}

/** Reports the InputError of `read` as such a fault. */
export function attempt<Output>(context: z.core.ParsePayload, read: () => Output, ...path: Path): Output {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return reject(context, error.message, ...path);
  }
}

/** A single value, read by a function that throws InputError. */
export function scalar<Output>(read: (text: string) => Output, jsonSchema: z.GlobalMeta = {}): z.ZodType<Output> {
  return z
    .string()
    .transform((written, context) => {
      const line = written.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();
      return line
        ? attempt(context, () => read(line))
        : reject(context, 'this is empty. Give a value, or leave the key out.');
    })
    .meta({ type: ['string', 'number', 'boolean'], ...jsonSchema });
}

export const text = scalar((written) => written);

function readName<Name extends string>(written: string, names: readonly Name[]): Name {
  const name = findName(written, names);
  if (name === undefined) throw new InputError(`"${written}" is not known. ${suggestName(written, names)}`);
  return name;
}

export function choice<Name extends string>(names: readonly Name[]): z.ZodType<Name> {
  return scalar((written) => readName(written, names), { type: 'string', enum: names });
}

export function readSwitch(written: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(written)) return true;
  return /^(false|no|off|none)$/i.test(written) ? false : undefined;
}

export const flag = scalar((written) => readSwitch(written) ?? readName(written, ['true', 'false']) === 'true', {
  type: 'boolean',
});

/** A kind of number: its units, and its range in the first of them. */
export interface Measure {
  units: Units;
  least: number;
  most: number;
  whole?: boolean;
}

export const LENGTH: Measure = { units: METRES, least: 0, most: 1e5 };
export const FREQUENCY: Measure = { units: HERTZ, least: 0, most: 1e12 };
export const POWER: Measure = { units: DBM, least: -Infinity, most: 100 };
export const DENSITY: Measure = { units: DBM_PER_HZ, least: -300, most: 30 };
export const RATE: Measure = { units: BITS_PER_SECOND, least: 0, most: 1e13 };
export const WEIGHT: Measure = { units: PLAIN, least: 0, most: 1e12 };

export function decibels(least: number, most: number): Measure {
  return { units: DECIBELS, least, most };
}

export function wholeNumbers(least: number, most = Number.MAX_SAFE_INTEGER): Measure {
  return { units: PLAIN, least, most, whole: true };
}

export function readMeasure(written: string, { units, least, most, whole }: Measure): number {
  const value = parseQuantity(written, units);
  if (value >= least && value <= most && (!whole || Number.isInteger(value))) return value;
  const range = `${least > -Infinity ? `from ${least}` : 'up'} to ${most} ${Object.keys(units)[0]}`.trim();
  throw new InputError(`"${written}" is out of range. Give a ${whole ? 'whole ' : ''}number ${range}.`);
}

export function quantity(measure: Measure): z.ZodType<number> {
  return scalar((written) => readMeasure(written, measure), { type: measure.whole ? 'integer' : ['string', 'number'] });
}

/** The share that a text such as "92%" or "0.92" stands for. */
export function readPercentage(written: string, least: number, most: number): number {
  const percent = parseQuantity(written.replace(/%$/, ''), PLAIN) * (written.endsWith('%') ? 1 : 100);
  if (percent >= least && percent <= most) return percent / 100;
  throw new InputError(`"${written}" is out of range. Give a percentage from ${least}% to ${most}%.`);
}

export function percentage(least: number, most: number): z.ZodType<number> {
  return scalar((written) => readPercentage(written, least, most), { type: ['string', 'number'] });
}

/** An upper limit that `off` or `none` lifts. */
export function limit(measure: Measure): z.ZodType<number> {
  return scalar((written) => (readSwitch(written) === false ? Infinity : readMeasure(written, measure)));
}

export function list<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z.array(item).min(1, 'this list is empty. Give at least one entry.');
}

export function pair<First, Second>(first: z.ZodType<First>, second: z.ZodType<Second>): z.ZodType<[First, Second]> {
  return z.tuple([first, second], 'this must be a list of two, such as [a, b].');
}

/** A spectrum, as pairs of a frequency and a density. */
export const breakpoints = list(pair(quantity(FREQUENCY), quantity(DENSITY))).transform((points, context) => {
  const falling = points.findIndex(([hz], i) => i > 0 && hz < points[i - 1][0]);
  return falling < 0 ? points : reject(context, 'this frequency is below the one before. Put them in order.', falling);
});

/** A mapping whose keys may come in any letter case, and with any separators. */
export function mapping<Shape extends Record<string, z.ZodType>>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const keys = Object.keys(shape);
  const required = keys.filter((key) => !shape[key].safeParse(undefined).success);
  const spellKeys = (value: unknown, context: z.core.ParsePayload): unknown => {
    if (!isMapping(value)) return value;
    const spelt: Record<string, unknown> = {};
    for (const [written, entry] of Object.entries(value)) {
      const key = findName(written, keys);
      if (key === undefined) return reject(context, `this key is not known. ${suggestName(written, keys)}`, written);
      if (key in spelt) return reject(context, 'this key is given twice. Keep one.', written);
      spelt[key] = entry;
    }
    const missing = required.find((key) => !(key in spelt));
    return missing ? reject(context, `the key ${missing} is missing. Add it.`) : spelt;
  };
  return z.preprocess(spellKeys, z.strictObject(shape));
}

/** A key that may be left out, with its help text for editors. */
export function optional<Output>(field: z.ZodType<Output>, description: string): z.ZodOptional<z.ZodType<Output>> {
  return field.optional().describe(description);
}
