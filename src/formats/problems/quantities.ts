// Values that were typed, in a flag or as text in a file.
import { InputError } from '../../problem/errors.js';
import { numberOf } from '../number-text.js';
import { findUnit, type UnitTable } from './units.js';

export interface Quantities {
  values: number[];
  /** The units as the table spells them, or nothing if the numbers are bare. */
  unit?: string;
}

const QUANTITY = /^([-+−–]?(?:[\d.,]+(?:e[-+−]?\d+)?|inf(?:inity)?))\s*([\p{L}/ ]*)$/iu;

/** Whether a flag's text is values rather than a name. */
export function startsWithNumber(text: string): boolean {
  return /^\s*([-+−–]?([\d.]|inf(inity)?\s*($|[,;]))|none\s*($|[,;]))/i.test(text);
}

/** Splits a flag's list. Semicolons leave the comma free for decimals. */
export function splitList(text: string): string[] {
  return text.split(text.includes(';') ? ';' : ',');
}

function parseQuantity(label: string, text: string, units: UnitTable): { value: number; unit?: string } {
  const [, digits = '', written] = QUANTITY.exec(text.trim().replace(/^none$/i, 'inf')) ?? [];
  const number = /^[+-]?[1-9]\d{0,2},\d{3}$/.test(digits) ? undefined : numberOf(digits);
  const names = Object.keys(units).slice(0, 4).join(', ');
  const cure = names ? `Give a number, with a unit such as ${names}.` : 'Give a plain number.';
  if (number === undefined) throw new InputError(`${label} has "${text.slice(0, 60)}". ${cure}`);
  if (!written) return { value: number };
  const unit = findUnit(written, units);
  if (!unit) throw new InputError(`${label} has the unit ${written}. ${cure}`);
  return { value: units[unit](number), unit };
}

/** Parses numbers to the first of `units`. Either all have a unit or none has, since "20,4dBm" is not two values. */
export function parseQuantities(label: string, texts: string[], units: UnitTable): Quantities {
  const parsed = texts.map((text) => parseQuantity(label, text, units));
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
