import { distance } from 'fastest-levenshtein';
import { describe, listOf, plainName, type Variable, wordsOf } from '../variable.js';
import { leafOf } from './choose.js';
import { type Field, FIELDS, MEMBER_NAMES, memberNamed, unitsOf } from './members.js';
import { unitInName } from './units.js';

/** Whether a name has a member's first letter, and then its letters in another order, or a slip in one of three. */
function isMisspelt(name: string, member: string): boolean {
  const sorted = (word: string): string => [...word].sort().join('');
  const slips = Math.min(2, Math.floor(member.length / 3));
  return name[0] === member[0] && (distance(name, member) <= slips || sorted(name) === sorted(member));
}

const AMPLITUDE_WORD = /^(std|stdev|stddev|sd|rms|amp|amplitude|volts?|voltage)$/;

/** How to rename a variable that resembles a field. The new name keeps the unit, which the numbers depend on. */
function renaming(variable: Variable, field: Field): string {
  const member = MEMBER_NAMES[field];
  const stem = member.replace(/_(db|hz)$/, '');
  const units = Object.keys(unitsOf(field));
  const { unit, written } = unitInName(leafOf(variable), unitsOf(field));
  const premise = `If ${variable.name} is the ${member}`;
  if (units.includes('W') && wordsOf(leafOf(variable)).some((word) => AMPLITUDE_WORD.test(word)))
    return `${premise} as an amplitude, square it, and save that power in W as ${member}.`;
  if (unit) return `${premise}, rename it to ${stem}_${unit.replace('/', '_per_')}.`;
  if (written === 'MW' && units.includes('mW')) return `${premise} in milliwatts, write mW.`;
  if (written)
    return `${premise}, convert it from ${written}${units.length > 0 ? `, and end its name in one of ${units.slice(0, 4).join(', ')}` : ' and leave the unit out of its name'}.`;
  return `${premise}${units.length > 0 ? ` in ${units[0]}` : ''}, rename it to ${member}.`;
}

/** Names the variables that no field took, and the `absent` fields that they resemble. */
export function unusedNote(unused: Variable[], absent: Field[]): string {
  const hints = unused.flatMap((variable) => {
    const name = leafOf(variable).slice(0, 100);
    // A second gain_db is no misspelt gap_db.
    if (memberNamed(name) && !absent.includes(memberNamed(name)!.field)) return [];
    const spellings = [name, name.replace(unitInName(name, {}).written ?? '', '')].map(plainName);
    const isMeant = (member: string): boolean =>
      spellings.some((each) => each.length > 2 && (each.startsWith(member) || isMisspelt(each, member)));
    const meant = absent.find((field) => isMeant(plainName(MEMBER_NAMES[field])));
    return meant ? [renaming(variable, meant)] : [];
  });
  return [`Ignored ${listOf(unused.map(describe))}.`, ...hints.slice(0, FIELDS.length)].join(' ');
}
