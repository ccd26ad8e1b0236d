// Differential evolution, in its current-to-best form. It needs no slopes, which minimum rates and max-min do not have,
// and it follows the ridge along which a and b trade against each other.
import type { Random } from '../../model/random.js';
import type { Score } from './score.js';
import type { Axis } from './space.js';

export type Point = readonly number[];

export interface Member {
  point: Point;
  score: Score;
}

/** Negative if the first is the better. */
export type Order = (first: Score, second: Score) => number;

export interface Search {
  axes: Axis[];
  random: Random;
  order: Order;
  signal?: AbortSignal;
  /** Scores a generation as one batch. */
  score(points: Point[]): Promise<Score[]>;
}

/** The usual values of the method: a step of 0.5 to 1 differences, toward one of the best fifth, on most axes. */
const LEAST_STEP = 0.5;
const LEADING_SHARE = 0.2;
const CROSSOVER = 0.9;

/** The search ends when the better half of the members differ by less than this share of the goal's value. */
const SETTLED = 3e-4;

function isSettled(members: Member[]): boolean {
  const [best, middle] = [members[0].score, members[members.length >> 1].score];
  return middle.missed === 0 && Math.abs(best.goalValue - middle.goalValue) < SETTLED * Math.abs(best.goalValue);
}

function onGrid({ least, most, perUnit }: Axis, value: number): number {
  return Math.min(most, Math.max(least, Math.round(value * perUnit) / perUnit));
}

/** A Latin hypercube: each axis is cut into as many parts as there are points, and each part gets one. */
export function spreadPoints(axes: Axis[], count: number, random: Random): Point[] {
  const columns = axes.map((axis) => {
    const keys = Array.from({ length: count }, random);
    const parts = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
    return parts.map((part) => onGrid(axis, axis.least + ((part + random()) / count) * (axis.most - axis.least)));
  });
  return Array.from({ length: count }, (_, i) => columns.map((column) => column[i]));
}

/** Points within `share` of each axis's range from a centre. */
export function pointsNear(axes: Axis[], centre: Point, share: number, count: number, random: Random): Point[] {
  const near = (axis: Axis, d: number): number => centre[d] + (2 * random() - 1) * share * (axis.most - axis.least);
  return Array.from({ length: count }, () => axes.map((axis, d) => onGrid(axis, near(axis, d))));
}

function trialOf({ axes, random }: Search, members: Member[], own: Point): Point {
  const pick = (share: number): Point => members[Math.floor(random() * share * members.length)].point;
  const [leader, from, to] = [pick(LEADING_SHARE), pick(1), pick(1)];
  const step = LEAST_STEP + (1 - LEAST_STEP) * random();
  return axes.map((axis, d) =>
    random() < CROSSOVER ? onGrid(axis, own[d] + step * (leader[d] - own[d] + to[d] - from[d])) : own[d],
  );
}

/** The best `size` of the starts after some generations, the best first. */
export async function evolve(search: Search, starts: Point[], size: number, generations: number): Promise<Member[]> {
  const rank = (members: Member[]): Member[] => members.sort((a, b) => search.order(a.score, b.score));
  const scored = async (points: Point[]): Promise<Member[]> =>
    (await search.score(points)).map((score, i) => ({ point: points[i], score }));
  let members = rank(await scored(starts)).slice(0, size);
  for (let generation = 0; generation < generations && !search.signal?.aborted; generation++) {
    if (isSettled(members)) break;
    const trials = await scored(members.map(({ point }) => trialOf(search, members, point)));
    members = rank(members.map((old, i) => (search.order(trials[i].score, old.score) <= 0 ? trials[i] : old)));
  }
  return members;
}
