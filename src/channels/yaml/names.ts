import { closest } from 'fastest-levenshtein';

/** What is left of a key or a name without its letter case and its separators. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[\s_.-]/g, '');
}

export function findName<Name extends string>(written: string, names: readonly Name[]): Name | undefined {
  return names.find((name) => plainName(name) === plainName(written));
}

/** Offers the valid name nearest to a wrong one, and then all of them. */
export function suggestName(written: string, names: readonly string[]): string {
  const plain = plainName(written).slice(0, 100);
  const extended = names.filter((name) => plain.startsWith(plainName(name)) || plainName(name).startsWith(plain));
  const nearest = closest(plain, (extended.length > 0 ? extended : names).map(plainName));
  return `Did you mean ${findName(nearest, names)}? The choices are ${names.join(', ')}.`;
}
