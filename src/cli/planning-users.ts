import { InputError } from '../model/errors.js';

const NAMES_SHOWN = 8;

function plain(name: string): string {
  return name.trim().toLowerCase();
}

/** The users that one word stands for, or none. A name comes before any other reading. */
function matches(word: string, users: number, names: readonly string[]): number[] {
  const everyone = Array.from({ length: users }, (_, n) => n);
  const wanted = plain(word);
  const [, first, last = first] = /^(\d+)(?:\s*-\s*(\d+))?$/.exec(wanted) ?? [];
  const readings = [
    (n: number) => names[n] === word,
    (n: number) => n < names.length && plain(names[n]) === wanted,
    (n: number) => n < names.length && plain(names[n]).replace(/ \d+$/, '') === wanted,
    (n: number) => wanted === 'all' || (Number(last) < users && n >= Number(first) && n <= Number(last)),
  ];
  return readings.map((reading) => everyone.filter(reading)).find((found) => found.length > 0) ?? [];
}

/**
 * The users that a flag names, with commas between: by name, by the name that a numbered group shares, by number from 0,
 * by a range of numbers, or as "all".
 */
export function selectUsers(text: string, users: number, names: readonly string[] = []): number[] {
  const words = matches(text, users, names).length > 0 ? [text] : text.split(',');
  const selected = words.flatMap((word) => {
    const found = matches(word, users, names);
    if (found.length > 0) return found;
    const shown = names.slice(0, NAMES_SHOWN).join(', ') + (names.length > NAMES_SHOWN ? ', ...' : '');
    const byName = names.length > 0 ? `, or names from ${shown}` : '';
    throw new InputError(`There is no user "${word.trim()}". Give numbers from 0 to ${users - 1}${byName}.`);
  });
  return [...new Set(selected)];
}

/** Reads a flag's value, and names the flag in any complaint. */
export function readFlag<T>(flag: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${flag}: ${error.message}`) : error;
  }
}
