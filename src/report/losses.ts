// Which lines lose rate from one set of spectra to another.

/** A line loses when it keeps less than this share of its rate. */
export const LOSS_RATIO = 0.99;

/** Some lines that lose, and the sum of their rates before and after, in any one unit. */
export interface Loss {
  name: string;
  lines: number;
  before: number;
  after: number;
}

export function isLoss(before: number, after: number): boolean {
  return after < LOSS_RATIO * before;
}

export function lossesOf(names: readonly string[], before: ArrayLike<number>, after: ArrayLike<number>): Loss[] {
  const changes = names.map((name, n) => ({ name, lines: 1, before: before[n], after: after[n] }));
  return changes.filter((each) => isLoss(each.before, each.after));
}
