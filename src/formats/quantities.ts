import { InputError } from '../model/errors.js';
import { pow } from '../model/pow.js';
import { wattsToDbm } from '../model/units.js';

/** How to bring a number in each unit to the first one. The unit '' lets a number go without. */
export type Units = Record<string, number | ((value: number) => number)>;

export const PLAIN: Units = { '': 1 };
export const DECIBELS: Units = { dB: 1, '': 1 };
export const METRES: Units = { m: 1, km: 1e3, ft: 0.3048, kft: 304.8 };
export const HERTZ: Units = { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 };
export const DBM: Units = {
  dBm: 1,
  dBW: (dbw) => dbw + 30,
  W: wattsToDbm,
  mW: (milliwatts) => wattsToDbm(milliwatts / 1e3),
  uW: (microwatts) => wattsToDbm(microwatts / 1e6),
};
export const DBM_PER_HZ: Units = Object.fromEntries(Object.entries(DBM).map(([unit, to]) => [`${unit}/Hz`, to]));
export const BITS_PER_SECOND: Units = Object.fromEntries(
  ['bit/s', 'bps', 'b/s'].flatMap((unit) => ['', 'k', 'M', 'G'].map((prefix, i) => [prefix + unit, pow(1000, i)])),
);

/** Spellings that differ from a known unit in case alone, yet mean another: megawatts, millihertz and bytes. */
const OTHER_UNITS = /^(MW|mHz$|[kKMG]?B(\/s|ps)$)/;

const QUANTITY = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)([a-z/]*)$/i;

/** The value of a text such as "2.5 km" or "−140 dBm/Hz", in the first of `units`. */
export function parseQuantity(text: string, units: Units): number {
  const [, digits, written] =
    QUANTITY.exec(
      text
        .replace(/[−–]/g, '-')
        .replace(/[µμ]/g, 'u')
        .replace(/(?<!\d)\s|\s(?!\d)/g, ''),
    ) ?? [];
  const names = Object.keys(units).filter(Boolean).slice(0, 4);
  const cure =
    names.length > 0 ? `Give a number in ${names.join(', ').replace(/, (?!.*,)/, ' or ')}.` : 'Give a number.';
  if (digits === undefined) throw new InputError(`"${text}" is not a number. ${cure}`);
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(digits)) {
    const readings = `${digits.replace(',', '')} or ${Number(digits.replace(',', '.'))}`;
    throw new InputError(`"${text}" could be ${readings}. Write it without the comma.`);
  }
  const number = Number(digits.replace(',', '.'));
  const unit = Object.keys(units).find((name) => name.toLowerCase() === written.toLowerCase());
  if (unit === undefined || OTHER_UNITS.test(written)) {
    // Zero is zero in every linear unit.
    if (number === 0 && !written && Object.values(units).every((to) => typeof to === 'number')) return 0;
    throw new InputError(`"${text}" has ${written ? `the unit ${written}` : 'no unit'}. ${cure}`);
  }
  const to = units[unit];
  return typeof to === 'number' ? number * to : to(number);
}
