// The names of profiles and cables. A near name is often another product, so a suggestion needs more than nearness.
import { InputError } from '../../../model/errors.js';
import { CABLES } from '../cables.js';
import { STANDARD_NAMES, type StandardName } from '../standards.js';
import { scalar } from './fields.js';
import { bareName, findName } from './names.js';

type CableName = keyof typeof CABLES;

const CABLE_NAMES = Object.keys(CABLES) as CableName[];
const GAUGES_MM: Record<string, CableName> = { '0.4': '26awg', '0.5': '24awg' };

function sortedLetters(name: string): string {
  return [...name].sort().join('');
}

function unknownName(written: string, meant: string | undefined, choices: readonly string[]): InputError {
  const suggestion = meant ? ` Did you mean ${meant}?` : '';
  return new InputError(`"${written}" is not known.${suggestion} The choices are ${choices.join(', ')}.`);
}

/** The same gauge with its letters mistyped or left out, or a TNO cable with an O for its 0. */
function cableMeant(bare: string): CableName | undefined {
  const gauge = /^[awg]*(\d+)(?:[awg]*|gauge)$/.exec(bare)?.[1];
  return findName(gauge ? `${gauge}awg` : bare.replace('o5', '05'), CABLE_NAMES);
}

/** A cable's name, or its gauge in mm. */
export function readCableName(written: string): CableName {
  const millimetres = /^(\d*[.,]\d+) ?mm$/i.exec(written.trim())?.[1];
  const name = millimetres ? GAUGES_MM[Number(millimetres.replace(',', '.'))] : findName(written, CABLE_NAMES);
  if (name) return name;
  const gauges = Object.keys(GAUGES_MM).map((mm) => `${mm} mm`);
  throw unknownName(written, cableMeant(bareName(written)), [...CABLE_NAMES, ...gauges]);
}

/** The same profile with its technology's name shortened or left out, or with letters in the wrong order. */
function profileMeant(bare: string): StandardName | undefined {
  const spelt = bare.replace(/p(lus)?$/, '+');
  return STANDARD_NAMES.find((name) => {
    const [technology, profile = ''] = name.split('-');
    if (!spelt.endsWith(profile)) return false;
    const rest = spelt.slice(0, spelt.length - profile.length);
    return sortedLetters(rest) === sortedLetters(technology) || (profile !== '' && technology.startsWith(rest));
  });
}

export function readProfileName(written: string): StandardName {
  const name = findName(written, STANDARD_NAMES);
  if (name) return name;
  throw unknownName(written, profileMeant(bareName(written)), STANDARD_NAMES);
}

export const profileName = scalar(readProfileName, { type: 'string', enum: STANDARD_NAMES });
export const cableName = scalar(readCableName, { type: 'string', enum: [...CABLE_NAMES, '0.4 mm', '0.5 mm'] });
