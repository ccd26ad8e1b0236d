// Values that were typed, in a flag or as text in a file.
import { InputError, messageOf } from '../../model/errors.js';
import { checkLimit } from '../limits.js';
import { parseQuantity } from '../quantities.js';
import { findUnit, type UnitTable } from './units.js';

const MOST_CHARACTERS = 100;

interface Quantities {
  values: number[];
  /** The units as the table spells them, or nothing if the numbers are bare. */
  unit?: string;
}

/** Whether a flag's text is values rather than a name. */
export function startsWithNumber(text: string): boolean {
  return /^\s*([-+−–]?([\d.]|inf(inity)?\s*($|[,;]))|none\s*($|[,;]))/i.test(text);
}

/** Splits a flag's list. Semicolons leave the comma free for decimals. */
export function splitList(text: string): string[] {
  return text.split(text.includes(';') ? ';' : ',');
}

function parseValue(label: string, text: string, units: UnitTable): { value: number; unit?: string } {
  if (/^\s*(\+?inf(inity)?|none)\s*$/i.test(text)) return { value: Infinity };
  checkLimit('characters in one value', text.length, MOST_CHARACTERS);
  try {
    const value = parseQuantity(text, { ...units, '': 1 });
    return { value, unit: findUnit(/[\p{L}/\s]*$/u.exec(text)?.[0] ?? '', units) };
  } catch (error) {
    throw new InputError(`${label}: ${messageOf(error)}`);
  }
}

/** Parses numbers to the first of `units`. Either all have a unit or none has, since "20,4dBm" is not two values. */
export function parseQuantities(label: string, texts: string[], units: UnitTable): Quantities {
  const parsed = texts.map((text) => parseValue(label, text, units));
  const stated = [...new Set(parsed.map(({ unit }) => unit))].filter(Boolean);
  const bare = parsed.filter(({ value, unit }) => !unit && value !== Infinity);
  if (stated.length > 0 && bare.length > 0) {
    throw new InputError(`${label} has a value with no unit. Give each its own, and write decimals with a point.`);
  }
  if ('dBm' in units && bare.some(({ value }) => value < 0)) {
    throw new InputError(
      `${label} is negative, so it looks like dB. Add its unit: dBm${'dBm/Hz' in units ? ' or dBm/Hz' : ''}.`,
    );
  }
  return {
    values: parsed.map(({ value }) => value),
    unit: stated.join(', ') || (bare.length > 0 ? undefined : Object.keys(units)[0]),
  };
}
