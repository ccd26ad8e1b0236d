import { closest } from 'fastest-levenshtein';
import { printable } from './printable.js';

/** The keys that an argument may have, and what a message calls it. */
export interface Keys {
  place: string;
  keys: readonly string[];
}

const MOST_WARNINGS = 12;

/** Lists the keys of a type. The compiler sees to it that none is missing. */
export function keysOf<T>(keys: Record<keyof T, 0>): string[] {
  return Object.keys(keys);
}

function bare(key: string): string {
  return key.toLowerCase().replace(/[\s_-]/g, '');
}

/** A key that extends the written one, or that it extends, is nearer than one with fewer slips: gap means gapDb, not gain. */
function nearest(written: string, keys: readonly string[]): string {
  const plain = bare(written.slice(0, 100));
  // A rate is counted in bits, so minRate means minBits rather than minRateMode.
  const inBits = keys.find((key) => bare(key) === plain.replace(/rate.*(?<!modes?)$/, 'bits'));
  if (inBits) return inBits;
  const related = keys.filter(
    (key) => plain.length > 2 && key.length > 2 && (bare(key).includes(plain) || plain.includes(bare(key))),
  );
  const starting = related.filter((key) => bare(key).startsWith(plain) || plain.startsWith(bare(key)));
  const choices = [starting, related, keys].find((each) => each.length > 0) ?? keys;
  const best = closest(plain, choices.map(bare));
  return choices.find((key) => bare(key) === best) ?? best;
}

/** Whether a key may state a unit other than that of the valid key, as `noiseDbm` does. */
function hasOtherUnit(written: string, key: string): boolean {
  return /(db[mw]?|mw|[km]?hz|bps|lin(ear)?|rates?|s(ec(onds)?))$/.test(bare(written)) && bare(written) !== bare(key);
}

/** A warning for each key that is set and means nothing here. One that is valid in one of the `others` is sent there. */
export function findUnknownKeys(given: unknown, { place, keys }: Keys, others: readonly Keys[] = []): string[] {
  if (typeof given !== 'object' || given === null) return [];
  const unknown = Object.entries(given).filter(([key, value]) => value !== undefined && !keys.includes(key));
  return unknown.slice(0, MOST_WARNINGS).map(([written]) => {
    const home = others.find((other) => other.keys.includes(written));
    const key = nearest(written, keys);
    const cure = home
      ? `It belongs in ${home.place}.`
      : `The nearest valid key is ${key}${hasOtherUnit(written, key) ? ', whose unit may differ' : ''}.`;
    return printable(`Ignored the key ${written.slice(0, 100)} of ${place}. ${cure}`);
  });
}
