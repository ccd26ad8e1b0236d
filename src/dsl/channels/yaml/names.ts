import { closest } from 'fastest-levenshtein';

/** What is left of a key or a name without its letter case and its separators. */
export function bareName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.-]/g, '');
}

export function findName<Name extends string>(written: string, names: readonly Name[]): Name | undefined {
  return names.find((name) => bareName(name) === bareName(written));
}

/** Offers the valid name nearest to a wrong one, and then all of them. */
export function suggestName(written: string, names: readonly string[]): string {
  const plain = bareName(written).slice(0, 100);
  const extended = names.filter((name) => plain.startsWith(bareName(name)) || bareName(name).startsWith(plain));
  const nearest = closest(plain, (extended.length > 0 ? extended : names).map(bareName));
  return `Did you mean ${findName(nearest, names)}? The choices are ${names.join(', ')}.`;
}
