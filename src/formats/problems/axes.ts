// What each axis of an array of gains counts.
import { InputError } from '../../model/errors.js';
import { describe, type Note, type NumericVariable } from '../variable.js';

export const AXES = ['scenario', 'tone', 'receiver', 'transmitter'] as const;

export type Axis = (typeof AXES)[number];

const AXIS_NAMES: Record<Axis, RegExp> = {
  scenario: /^(scenarios?|batch|b|s)$/,
  tone: /^(tones?|subcarriers?|carriers?|bins?|k)$/,
  receiver: /^(receivers?|rx|victims?)$/,
  transmitter: /^(transmitters?|tx|disturbers?)$/,
};

/** The axis that a word in lower case names. */
export function axisNamed(word: string): Axis | undefined {
  return AXES.find((axis) => AXIS_NAMES[axis].test(word));
}

export function listedWords(text: string): string[] {
  return text.toLowerCase().match(/[^\s,;[\]()]+/g) ?? [''];
}

/** Takes out of a list of axes the one named `part`, which holds a real and an imaginary part. */
export function withoutPart(text: string): { rest: string; partAt: number } {
  const words = listedWords(text);
  const partAt = words.findIndex((word) => /^parts?$/.test(word));
  return { rest: partAt < 0 ? text : words.filter((_, i) => i !== partAt).join(), partAt };
}

/** Parses a list such as `tone,receiver,transmitter`. Without the last two, it describes a single user. */
export function parseAxes(text: string): Axis[] {
  const axes = listedWords(text).map(axisNamed);
  const isSound = new Set(axes).size === axes.length && axes.includes('receiver') === axes.includes('transmitter');
  if (isSound && axes.every((axis) => axis !== undefined)) return axes;
  throw new InputError(
    `--axes is "${text}". Name each axis of the gains once, in order, from ${AXES.join(', ')}. ` +
      'Receiver and transmitter come together, as in --axes tone,receiver,transmitter.',
  );
}

/** The same axes with the receiver and the transmitter exchanged. */
function swapPair(axes: readonly Axis[]): Axis[] {
  return axes.map((axis) => (axis === 'receiver' ? 'transmitter' : axis === 'transmitter' ? 'receiver' : axis));
}

/** Says which order was assumed, and what to add for the likeliest others. */
export function axesNote(label: string, axes: readonly Axis[]): string {
  const others = axes.includes('receiver') ? [swapPair(axes)] : [];
  if (axes.includes('tone') !== axes.includes('scenario')) {
    others.push(axes.map((axis) => (axis === 'tone' ? 'scenario' : axis === 'scenario' ? 'tone' : axis)));
  }
  const flags = others.map((order) => `--axes ${order}`).join(' or ');
  return `Assumed that the axes of ${label} are ${axes.join(', ')}. If they are not, add ${flags || '--axes'}.`;
}

/** The usual orders that fit a shape, NumPy's first and then MATLAB's. */
export function likelyAxes(shape: readonly number[]): Axis[][] {
  const orders: Axis[][] = [];
  const others: Axis[] = shape.length === 4 ? ['scenario', 'tone'] : shape.length === 3 ? ['tone'] : [];
  if (shape.length > 4) return orders;
  for (let at = shape.length - 2; at >= 0; at--) {
    if (shape[at] !== shape[at + 1]) continue;
    const order = at === 0 ? [...others].reverse() : [...others];
    order.splice(at, 0, 'receiver', 'transmitter');
    orders.push(order);
  }
  return orders;
}

export function hasTooManyAxes(shape: readonly number[]): boolean {
  return shape.filter((length) => length > 1).length > AXES.length;
}

export function tooManyAxes(variable: NumericVariable): InputError {
  const { shape } = variable;
  const count = ['five', 'six', 'seven'][shape.length - 5] ?? shape.length;
  return new InputError(
    `${describe(variable)} has ${count} axes, and gains have at most four: ${AXES.join(', ')}. ` +
      'Save one slice of it, or merge the axes that count independent cases into one of scenarios.',
  );
}

/** The orders under which one axis of a matrix would hold the N² gains. */
export function packedAxes(shape: readonly number[]): Axis[][] {
  const holdsPairs = (length: number): boolean =>
    shape.length === 2 && length > 1 && Number.isInteger(Math.sqrt(length));
  return (['tone', 'scenario'] as const).flatMap((other): Axis[][] => [
    ...(holdsPairs(shape[0]) ? [['receiver', 'transmitter', other] as Axis[]] : []),
    ...(holdsPairs(shape[1]) ? [[other, 'receiver', 'transmitter'] as Axis[]] : []),
  ]);
}

/** One length for each axis, with the same numbers in the same order. Where one axis holds a whole matrix it becomes two. */
export function fitAxes(variable: NumericVariable, axes: Axis[], note: Note): { lengths: number[]; axes: Axis[] } {
  const { shape } = variable;
  const given = shape.length > axes.length ? shape.filter((length) => length !== 1) : [...shape];
  const [receiver, transmitter] = [axes.indexOf('receiver'), axes.indexOf('transmitter')];
  const pairAt = Math.min(receiver, transmitter);
  const side = Math.sqrt(given[pairAt]);
  const canUnpack =
    Math.abs(receiver - transmitter) === 1 && given.length === axes.length - 1 && Number.isInteger(side);
  const isLast = pairAt === axes.length - 2;
  // MATLAB drops the last axes of an array if their length is 1.
  const padded = [...given, ...Array<number>(Math.max(0, axes.length - given.length)).fill(1)];
  const label = describe(variable);
  if (padded.length === axes.length && padded[receiver] === padded[transmitter] && !(canUnpack && isLast)) {
    if (canUnpack && side > 1) {
      note(
        `Assumed that ${label} has ${given[pairAt]} users and one ${axes.at(-1)}. If it has ${side} users, give it all its axes.`,
      );
    }
    return { lengths: padded, axes };
  }
  if (!canUnpack) {
    if (hasTooManyAxes(shape)) throw tooManyAxes(variable);
    throw new InputError(
      `--axes ${axes} does not fit ${label}. Name each of its axes, and give receiver and ` +
        'transmitter to two of the same length.',
    );
  }
  // A row holds its matrix row by row. Any other axis is split as its own program's reshape would split it.
  const unpacked = variable.isColumnMajor && !isLast ? swapPair(axes) : axes;
  const [slow, fast] = unpacked.slice(pairAt);
  if (side > 1) {
    note(
      `Assumed that the ${fast} varies fastest among each ${side ** 2} gains of ${label}. ` +
        `If the ${slow} does, give --axes ${swapPair(axes)}.`,
    );
  }
  return { lengths: [...given.slice(0, pairAt), side, side, ...given.slice(pairAt + 1)], axes: unpacked };
}
