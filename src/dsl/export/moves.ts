// The changes that the search tries on one mask.
import type { Draft, Port, Stretch } from './port.js';
import { BUDGET_DBM, legalised, type Point, STEP_DB } from '../channels/ports/rules.js';

/** Gives a changed draft, or nothing where the change does not apply. `size` doubles for as long as the move gains. */
export type Move = (draft: Draft, size: number) => Draft | undefined;

/** The carriers of a band are also switched in this many blocks, which can open or close a gap. */
const BLOCKS = 6;

function lift({ rules }: Port, first: number, end: number, sign: number): Move {
  return (draft, size) => {
    const lifted = draft.points.map(([at, level], i): Point => [
      at,
      level + (i >= first && i < end ? sign * size * STEP_DB : 0),
    ]);
    return { ...draft, points: legalised(lifted, first, rules) };
  };
}

function slide({ rules, indices, pinned }: Port, i: number, sign: number): Move {
  return (draft, size) => {
    const { points } = draft;
    const [at, level] = points[i];
    const to = indices[indices.indexOf(at) + sign * size];
    if (pinned.includes(at) || !(points[i - 1][0] < to && to < points[i + 1][0])) return undefined;
    return { ...draft, points: legalised(points.with(i, [to, level]), i, rules) };
  };
}

function shiftBudget(sign: number): Move {
  return (draft, size) => {
    const budgetDbm = (draft.budgetDbm ?? NaN) + sign * size * STEP_DB;
    return budgetDbm >= BUDGET_DBM.least && budgetDbm <= BUDGET_DBM.most ? { ...draft, budgetDbm } : undefined;
  };
}

function setCarriers(runOf: (size: number) => Stretch, on: boolean): Move {
  return (draft, size) => {
    const { isOn } = draft;
    const { first, end } = runOf(size);
    return isOn.slice(first, end).includes(!on) ? { ...draft, isOn: isOn.slice().fill(on, first, end) } : undefined;
  };
}

function carrierMoves(port: Port, { isOn }: Draft): Move[] {
  const blocks = port.bands.flatMap(({ first, end }) => {
    const length = Math.ceil((end - first) / BLOCKS);
    const starts = Array.from({ length: Math.ceil((end - first) / length) }, (_, i) => first + i * length);
    return starts.map((start): Stretch => ({ first: start, end: Math.min(end, start + length) }));
  });
  return [
    ...port
      .runs(isOn)
      .flatMap(({ first, end }) => [
        setCarriers((size) => ({ first, end: Math.min(end, first + size) }), !isOn[first]),
        setCarriers((size) => ({ first: Math.max(first, end - size), end }), !isOn[first]),
        setCarriers(() => ({ first, end }), !isOn[first]),
      ]),
    ...blocks.flatMap((block) => [true, false].map((on) => setCarriers(() => block, on))),
  ];
}

/** Lowering comes before raising, which needs the budget that it frees. */
export function movesOf(port: Port, draft: Draft): Move[] {
  const count = draft.points.length;
  const levelMoves = (sign: number): Move[] => [
    shiftBudget(sign),
    lift(port, 0, count, sign),
    ...draft.points.map((_, i) => lift(port, i, i + 1, sign)),
  ];
  return [
    ...levelMoves(-1),
    ...levelMoves(1),
    ...draft.points.flatMap((_, i) => [slide(port, i, -1), slide(port, i, 1)]),
    ...carrierMoves(port, draft),
  ];
}
