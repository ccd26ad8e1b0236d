// What the name of a column says.
import { type Axis, axisNamed } from '../problems/axes.js';
import { memberNamed } from '../problems/members.js';
import { plainName } from '../variable.js';
import { areNumbered } from './labels.js';
import { isNumber } from './separator.js';

/** The axis that a column counts, under a name such as `Tone`, `tone index` or `RX #`. */
export function axisOfColumn(name: string): Axis | undefined {
  return axisNamed(plainName(name).replace(/(index|idx|number|num|no|nr|id)$/, ''));
}

/** The name of a column of frequencies as a problem's member has it, or any other name as it is. */
export function memberName(name: string): string {
  return name.replace(/^f(req)?(?![a-z0-9])/i, 'frequency');
}

/** Two users in the name of a column, as in `g01`, `H(1,2)` or `rx0_tx1 (dB)`. */
export interface PairName {
  users: [number, number];
  /** What the first of them is, if the name says. */
  first?: Axis;
  /** What follows them, which may be a unit. */
  rest: string;
}

export function pairNamed(name: string): PairName | undefined {
  const [, before, one, between, other, rest] =
    /^(\D{0,40})(\d{1,5})(\D{1,40})(\d{1,5})(\D*)$/.exec(name) ?? /^(\D{0,40})(\d)()(\d)(\D*)$/.exec(name) ?? [];
  const owner = before === undefined ? undefined : memberNamed(before)?.field;
  if (one === undefined || (owner ?? 'gain') !== 'gain' || /^[.,]$|^e[-+]?$/i.test(before ? '' : between))
    return undefined;
  const [first, second] = [before, between].map((words) =>
    axisNamed(/([a-z]{2,})[\W_]*$/.exec(words.toLowerCase())?.[1] ?? ''),
  );
  const isTagged = [first, second].sort().join() === 'receiver,transmitter';
  return {
    users: [Number(one), Number(other)],
    first: isTagged ? first : undefined,
    rest: `${before.match(/db/i) ?? ''}${rest}`,
  };
}

/** The users that a set of pairs counts, in order, if it holds each pair of them once. */
export function usersOfPairs(pairs: PairName[]): number[] | undefined {
  const users = [...new Set(pairs.flatMap((pair) => pair.users))].sort((a, b) => a - b);
  const distinct = new Set(pairs.map((pair) => String(pair.users))).size;
  return distinct > 0 && distinct === pairs.length && distinct === users.length ** 2 ? users : undefined;
}

/** Whether a row names columns in a way that fipdb knows. The names of pairs may be bare numbers, as in 11 12 21 22. */
export function isKnownHeader(cells: string[]): boolean {
  const users = usersOfPairs(cells.map(pairNamed).filter((pair) => pair !== undefined));
  const isCounted =
    users !== undefined && users.length > 1 && users[0] <= 1 && users.at(-1) === users[0] + users.length - 1;
  if (isCounted) return true;
  // Among numbers a known word is a remark, unless it heads a first column of tones, or they only count.
  if (cells.some(isNumber))
    return (
      /^(tone|freq|scenario)\D*$/i.test(cells[0]) ||
      (areNumbered(cells.filter(isNumber)) && cells.some((cell) => memberNamed(cell)))
    );
  return cells.some((cell) => (cell.length > 1 && axisOfColumn(cell)) || memberNamed(memberName(cell)));
}
