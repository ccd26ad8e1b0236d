import { type Band, intersectBands } from './profiles.js';

/** Frequencies on which no line may send. */
export type Notch = readonly [fromHz: number, toHz: number];

// prettier-ignore
export const NAMED_NOTCHES = {
  amateur: [
    [1800e3, 2000e3], [3500e3, 4000e3], [5351.5e3, 5366.5e3], [7000e3, 7300e3], [10100e3, 10150e3], [14000e3, 14350e3],
    [18068e3, 18168e3], [21000e3, 21450e3], [24890e3, 24990e3], [28000e3, 29700e3], [50e6, 54e6], [69.9e6, 70.5e6],
    [144e6, 148e6],
  ],
  fm: [[87.5e6, 108e6]],
} satisfies Record<string, Notch[]>;

/** Takes out every tone that reaches into a notch. A tone is one spacing wide. */
export function withoutNotches(bands: readonly Band[], notches: readonly Notch[], spacingHz: number): readonly Band[] {
  if (notches.length === 0) return bands;
  const between: Band[] = [];
  let first = 0;
  for (const [fromHz, toHz] of [...notches].sort(([a], [b]) => a - b)) {
    const last = Math.floor(fromHz / spacingHz - 0.5);
    if (first <= last) between.push([first, last]);
    first = Math.max(first, Math.ceil(toHz / spacingHz + 0.5));
  }
  return intersectBands(bands, [...between, [first, Infinity]]);
}
