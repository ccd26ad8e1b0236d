// The values in an inventory's cells.
import type { Direction } from '../channels/profiles.js';
import { STANDARD_NAMES, type StandardName } from '../channels/standards.js';
import { readProfileName } from '../channels/yaml/model-names.js';
import { bareName } from '../channels/yaml/names.js';
import { BITS_PER_SECOND, METRES, type Units } from '../../formats/quantities.js';
import { InputError } from '../../model/errors.js';
import { type Field, unitNamed } from '../../formats/inventory-columns.js';

/** A service's rates in bit/s, with 0 for a direction in which it promises none. */
export type Tier = Record<Direction, number>;

interface Measure {
  field: Field;
  units: Units;
  /** In the first of the units. The usual range also decides whether 1,200 has thousands or decimals. */
  usual: [least: number, most: number];
  cure: string;
}

const LENGTH: Measure = {
  field: 'length',
  units: METRES,
  usual: [5, 20e3],
  cure: 'Give 5 m to 20 km, in m, km, ft or kft.',
};
const RATE: Measure = {
  field: 'tier',
  units: BITS_PER_SECOND,
  usual: [32e3, 5e9],
  cure: 'Give 32 kbit/s to 5 Gbit/s, such as 50 Mbit/s or 50/10.',
};

const AMOUNT = /^\+?([\d.,](?:[\d.,' ’]*[\d.,])?(?:e[+-]?\d+)?) *(.*)$/i;

export function isBlank(cell: string): boolean {
  return /^(|[-–—]|none|null|nan|n\/?a)$/i.test(cell);
}

/** What digits may mean, with a point or a comma before the decimals and the other between thousands. */
function readingsOf(digits: string): number[] {
  const readings = [
    /^(\d*|[1-9]\d{0,2}([,' ’]\d{3})+)(\.\d*)?(e.+)?$/i.test(digits) ? digits.replace(/[,' ’]/g, '') : '?',
    /^(\d*|[1-9]\d{0,2}([.' ’]\d{3})+)(,\d*)?(e.+)?$/i.test(digits)
      ? digits.replace(/[.' ’]/g, '').replace(',', '.')
      : '?',
  ];
  return [...new Set(readings.map(Number).filter(Number.isFinite))];
}

function readAmount(cell: string, { field, units, usual, cure }: Measure, columnUnit?: string): number {
  const [, digits = '?', word] = AMOUNT.exec(cell.slice(0, 100).normalize('NFKC')) ?? [];
  const readings = readingsOf(digits);
  if (readings.length === 0) throw new InputError(`"${cell}" is not a positive number. ${cure}`);
  if (readings[0] === 0) return 0;
  const unit = word ? unitNamed(field, field === 'tier' ? word.replace(/^([kmg])b?$/i, '$1bps') : word) : columnUnit;
  if (!unit) throw new InputError(`"${cell}" has ${word ? `the unit ${word}` : 'no unit'}. ${cure}`);
  const likely = readings.filter(
    (value) => value * Number(units[unit]) >= usual[0] && value * Number(units[unit]) <= usual[1],
  );
  if (likely.length > 1)
    throw new InputError(`"${cell}" could be ${likely.join(' or ')} ${unit}. Write it as one of them.`);
  if (likely.length === 0) throw new InputError(`"${cell}"${word ? '' : ` ${unit}`} is out of range. ${cure}`);
  return likely[0] * Number(units[unit]);
}

export function readMetres(cell: string, columnUnit?: string): number {
  return readAmount(cell, LENGTH, columnUnit);
}

export function readRate(cell: string, columnUnit = 'Mbit/s'): number {
  return isBlank(cell) ? 0 : readAmount(cell, RATE, columnUnit);
}

/** A rate down, or a pair such as "50/10 Mbit/s". */
export function readTier(cell: string, columnUnit?: string): Tier {
  const [down, up, ...more] = cell.split(/\/(?=\s*\d)/).map((part) => part.trim());
  if (more.length > 0) throw new InputError(`"${cell}" has more than two rates. ${RATE.cure}`);
  if (up === undefined) return { down: readRate(down, columnUnit), up: 0 };
  const unitOfUp = AMOUNT.exec(up)?.[2] ?? '';
  return { down: readRate(/\d$/.test(down) ? `${down}${unitOfUp}` : down, columnUnit), up: readRate(up, columnUnit) };
}

/** A gauge as a binder file would have it. No diameter in mm is as large as a number of the American gauge. */
export function gaugeName(cell: string): string {
  const text = cell.normalize('NFKC').replace(',', '.');
  const number = /^(?:awg[\s_-]*)?(\d*\.?\d+(?:e[+-]?\d+)?)$/i.exec(text.slice(0, 100))?.[1];
  if (number === undefined) return text;
  return Number(number) < 2 ? `${Number(Number(number).toFixed(3))} mm` : `${Number(number)}awg`;
}

/** A profile's name, or its last part, such as 17a. A technology alone, such as VDSL2, is `usual` if that is of it. */
export function readProfile(cell: string, usual?: StandardName): StandardName {
  const bare = bareName(cell).replace(/^vdsl(?!2)/, 'vdsl2');
  if (bare === usual?.split('-')[0]) return usual;
  return STANDARD_NAMES.find((name) => [name.split('-')[1], bareName(name)].includes(bare)) ?? readProfileName(cell);
}
