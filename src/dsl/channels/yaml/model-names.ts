// The names of profiles and cables. A near name is often another product, so a suggestion needs more than nearness.
import { InputError } from '../../../model/errors.js';
import { type CableName, CABLES, millimetresOf } from '../cables.js';
import { STANDARD_NAMES, type StandardName } from '../standards.js';
import { scalar } from './fields.js';
import { bareName, findName } from './names.js';

const CABLE_NAMES = Object.keys(CABLES) as CableName[];
const GAUGES = CABLE_NAMES.filter((name) => name.endsWith('awg'));
const USUAL_DIAMETERS = ['0.32 mm', '0.4 mm', '0.5 mm', '0.6 mm', '0.63 mm', '0.8 mm', '0.9 mm'];
/** Metric diameters pass for gauges up to this much thicker, as 0.5 mm does for the 0.511 mm of 24 AWG. */
const DIAMETER_TOLERANCE = 1.035;
const MOST_MILLIMETRES = 1.5;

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

/** The thickest gauge that is no thicker than a copper wire of this diameter. */
export function gaugeWithin(millimetres: number): CableName | undefined {
  if (millimetres > MOST_MILLIMETRES) return undefined;
  return GAUGES.find((name) => millimetresOf(parseInt(name)) <= DIAMETER_TOLERANCE * millimetres);
}

/** A cable's name, or its gauge in mm. */
export function readCableName(written: string): CableName {
  const millimetres = /^(\d*[.,]?\d+) ?mm$/i.exec(written.trim())?.[1];
  const name = millimetres ? gaugeWithin(Number(millimetres.replace(',', '.'))) : findName(written, CABLE_NAMES);
  if (name) return name;
  throw unknownName(written, cableMeant(bareName(written)), [...CABLE_NAMES, ...USUAL_DIAMETERS]);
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
export const cableName = scalar(readCableName, { type: 'string', enum: [...CABLE_NAMES, ...USUAL_DIAMETERS] });
