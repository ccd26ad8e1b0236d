// The values in an inventory's cells.
import { type CableName, millimetresOf } from '../channels/cables.js';
import type { Direction } from '../channels/profiles.js';
import { STANDARD_NAMES, type StandardName } from '../channels/standards.js';
import { gaugeWithin, readCableName, readProfileName } from '../channels/yaml/model-names.js';
import { bareName } from '../channels/yaml/names.js';
import { BITS_PER_SECOND, DECIBELS, METRES, type Units } from '../../formats/quantities.js';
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

const TAP: Measure = { ...LENGTH, usual: [0.1, 5e3], cure: 'Give its length, up to 5 km, in m, km, ft or kft.' };
const ATTENUATION: Measure = { field: 'attenuation', units: DECIBELS, usual: [0.1, 150], cure: 'Give up to 150 dB.' };

/** Aluminium has 1.64 times copper's resistivity, so at any frequency it acts as a copper wire that is this much thinner. */
const ALUMINIUM_THINNING = Math.sqrt(1.64);
const ALUMINIUM = /(?<![a-z])(al|alu|alumini?um|aluminio)$/i;
const COPPER = /(?<![a-z])(cu|copper|kupfer|cuivre|cobre|rame)$/i;

const YES = /^(y|yes|true|1|1\.0|on|enabled|active|vectored|vectoring|g\.?vector|ja?|aktiv|oui|s[iíì]|sim)$/i;
const NO = /^(no?|f|false|0|0\.0|off|disabled|inactive|(not|non|un)[ -]?vectored|nein|inaktiv|aus|non|nee|n[aã]o)$/i;
const NUMBERED_GROUP = /^(v|v?g|grp|(vector(ing)? )?(group|gruppe|groupe)|vce)?[ _#-]?\d{1,3}$|^(group )?[a-e]$/i;

/** The ITU's names for the kinds of ADSL, and others in use. */
// prettier-ignore
const ADSL_NAMES = new Map<string, StandardName>([
  ['adsl1', 'adsl'], ['gdmt', 'adsl'], ['g9921', 'adsl'], ['g9923', 'adsl2'],
  ['g9925', 'adsl2+'], ['adsl2plus', 'adsl2+'], ['adsl2p', 'adsl2+'],
]);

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
  return readAmount(cell.replace(/['′’]$/, ' ft'), LENGTH, columnUnit);
}

export function readTap(cell: string, columnUnit?: string): number {
  return NO.test(cell) ? 0 : readAmount(cell.replace(/['′’]$/, ' ft'), TAP, columnUnit);
}

export function checkUnloaded(cell: string): void {
  if (!NO.test(cell)) throw new InputError(`"${cell}" says that it has loading coils, which DSL does not pass.`);
}

export function readAttenuation(cell: string): number {
  return readAmount(cell, ATTENUATION, 'dB');
}

export function readRate(cell: string, columnUnit = 'Mbit/s'): number {
  return isBlank(cell) ? 0 : readAmount(cell, RATE, columnUnit);
}

/** A rate down, or a pair such as "50/10 Mbit/s" or "50x10". */
export function readTier(cell: string, columnUnit?: string): Tier {
  const [down, up, ...more] = cell
    .replace(/^up to /i, '')
    .split(/[/x×](?=\s*\d)/i)
    .map((part) => part.trim());
  if (more.length > 0) throw new InputError(`"${cell}" has more than two rates. ${RATE.cure}`);
  if (up === undefined) return { down: readRate(down, columnUnit), up: 0 };
  const unitOfUp = AMOUNT.exec(up)?.[2] ?? '';
  return { down: readRate(/\d$/.test(down) ? `${down}${unitOfUp}` : down, columnUnit), up: readRate(up, columnUnit) };
}

/** The copper gauge that acts as this one does in aluminium. */
export function inAluminium(name: CableName): CableName {
  const gauge = name.endsWith('awg') ? gaugeWithin(millimetresOf(parseInt(name)) / ALUMINIUM_THINNING) : undefined;
  if (gauge) return gauge;
  throw new InputError(`There is no model of ${name} in aluminium. Give a gauge from 19 to 26 AWG.`);
}

export function readIsAluminium(cell: string): boolean {
  if (ALUMINIUM.test(cell) || COPPER.test(cell)) return ALUMINIUM.test(cell);
  throw new InputError(`"${cell}" is not known. Give copper or aluminium.`);
}

/** No diameter in mm is as large as a number of the American gauge. */
function readOneGauge(text: string): CableName {
  const number = /^(?:awg[\s_-]*)?(\d*\.?\d+(?:e[+-]?\d+)?)(?: ?(?:g|ga\.?|gauge))?$/i.exec(text)?.[1];
  if (number === undefined) return readCableName(text);
  return readCableName(Number(number) < 2 ? `${Number(Number(number).toFixed(3))} mm` : `${Number(number)}awg`);
}

/** A cable's name or gauge, perhaps with its metal. Of several, as in 26/24, the thinnest stands for the whole loop. */
export function readGauge(cell: string): CableName {
  const text = cell
    .slice(0, 100)
    .normalize('NFKC')
    .replace(/(\d),(\d)/g, '$1.$2');
  const tenths = text.replace(/(?<![\d.])(\d{1,2})\/10(e| ?mm)?(?!\d)/g, (_, count) => `${count / 10}`);
  const gauges = tenths.split(/ ?[/+&] ?|(?<=\d) ?- ?(?=\d)/).map((part) => {
    const gauge = readOneGauge(part.replace(ALUMINIUM, '').replace(COPPER, '').trim());
    return ALUMINIUM.test(text) || ALUMINIUM.test(part) ? inAluminium(gauge) : gauge;
  });
  if (gauges.length === 1 || gauges.every((name) => name.endsWith('awg'))) return gauges.sort().at(-1)!;
  throw new InputError(`"${cell}" names several cables. Give one.`);
}

/** A profile's name, or its last part, such as 17a. A technology alone, such as VDSL2, is `usual` if that is of it. */
export function readProfile(cell: string, usual?: StandardName): StandardName {
  const bare = bareName(cell).replace(/^vdsl(?!2)/, 'vdsl2');
  if (bare === usual?.split('-')[0]) return usual;
  const named = STANDARD_NAMES.find((name) => [name.split('-')[1], bareName(name)].includes(bare));
  return named ?? ADSL_NAMES.get(bare) ?? readProfileName(cell);
}

/** The name of a line's vectoring group, or undefined if it has none. A word is a group's name only if it is `known`. */
export function readVectoring(cell: string, known: string[] = []): string | undefined {
  if (known.some((name) => bareName(name) === bareName(cell))) return bareName(cell);
  if (NO.test(cell)) return undefined;
  if (YES.test(cell)) return 'yes';
  if (NUMBERED_GROUP.test(cell) && !cell.startsWith('-')) return bareName(cell);
  throw new InputError(`"${cell}" is not yes or no. If it is a group's name, add --vectored NAME.`);
}
