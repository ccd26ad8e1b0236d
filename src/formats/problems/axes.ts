// What each axis of an array of gains counts.
import { formatShape, sizeOf } from '../../problem/arrays.js';
import { InputError } from '../../problem/errors.js';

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

/** Parses a list such as `tone,receiver,transmitter`. Without the last two, it describes a single user. */
export function parseAxes(text: string): Axis[] {
  const axes = (text.toLowerCase().match(/[^\s,;[\]()]+/g) ?? ['']).map(axisNamed);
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
  if (axes.includes('tone') && !axes.includes('scenario')) {
    others.push(axes.map((axis) => (axis === 'tone' ? 'scenario' : axis)));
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

/** A shape with one length for each of `axes`, and the same numbers in the same order. */
export function shapeFor(label: string, shape: readonly number[], axes: readonly Axis[]): number[] {
  let lengths = shape.length > axes.length ? shape.filter((length) => length !== 1) : [...shape];
  const side = Math.sqrt(lengths.at(-1) ?? 1);
  const endsInPair = axes.slice(-2).every((axis) => axis === 'receiver' || axis === 'transmitter');
  // Each row may hold a whole matrix. And MATLAB drops the last axes of an array if their length is 1.
  if (lengths.length === axes.length - 1 && endsInPair && Number.isInteger(side)) {
    lengths = [...lengths.slice(0, -1), side, side];
  }
  while (lengths.length < axes.length) lengths.push(1);
  const [receivers, transmitters] = [axes.indexOf('receiver'), axes.indexOf('transmitter')].map((at) => lengths[at]);
  if (lengths.length === axes.length && receivers === transmitters && sizeOf(lengths) > 0) return lengths;
  throw new InputError(
    `--axes ${axes} does not fit ${label} ${formatShape(shape)}. Name each of its axes, and give receiver and ` +
      'transmitter to two of the same length.',
  );
}
