// Decides which tiers a binder can hold together.
import { type Direction, DIRECTIONS } from '../channels/profiles.js';
import type { Tier } from './cells.js';
import type { Side, Spectra } from './side.js';

export type Both<T> = Record<Direction, T>;

/** Rates that are promised, in bit/s, and spectra under which all of them hold. */
export type Plan = Both<{ floors: Float64Array; spectra: Spectra }>;

/** A tier for line n. */
interface Wish {
  n: number;
  tier: Tier;
}

/** Wishes come easiest first, so after this many refusals in a row the rest are not tried. */
const MOST_REFUSALS = 3;
/** The shares of today's rate that lines keep beyond their tiers. The first that can be had is taken. */
const KEPT_SHARES = [0.995, 0.9, 0.75, 0.5];

export function both<T>(make: (direction: Direction) => T): Both<T> {
  return { down: make('down'), up: make('up') };
}

export function reaches(spectra: Both<Spectra>, n: number, tier: Tier): boolean {
  return DIRECTIONS.every((direction) => spectra[direction].rates[n] >= tier[direction]);
}

export function spectraOf(plan: Plan): Both<Spectra> {
  return both((direction) => plan[direction].spectra);
}

async function grant(sides: Both<Side>, plan: Plan, wishes: Wish[]): Promise<Plan | undefined> {
  const granted = { ...plan };
  for (const direction of DIRECTIONS) {
    const floors = plan[direction].floors.slice();
    for (const { n, tier } of wishes) floors[n] = Math.max(floors[n], tier[direction]);
    const held = plan[direction].spectra;
    const spectra = floors.every((floor, n) => held.rates[n] >= floor)
      ? held
      : await sides[direction].hold(floors, held);
    if (!spectra) return undefined;
    granted[direction] = { floors, spectra };
  }
  return granted;
}

/** Grants as many wishes as it can, nearest to today's rate first. It tries them all, then half as many, and so on. */
export async function admit(sides: Both<Side>, plan: Plan, wishes: Wish[]): Promise<Plan> {
  const stretch = ({ n, tier }: Wish): number =>
    Math.max(...DIRECTIONS.map((direction) => tier[direction] / Math.max(1, sides[direction].today.rates[n])));
  const waiting = wishes
    .filter(({ n, tier }) => DIRECTIONS.every((direction) => tier[direction] <= sides[direction].mostRate(n)))
    .sort((a, b) => stretch(a) - stretch(b));
  for (let count = waiting.length, refusals = 0; waiting.length > 0 && refusals < MOST_REFUSALS;) {
    count = Math.min(count, waiting.length);
    const granted = await grant(sides, plan, waiting.slice(0, count));
    if (granted || count === 1) waiting.splice(0, count);
    if (granted) [plan, refusals] = [granted, 0];
    else if (count === 1) refusals++;
    else count = Math.ceil(count / 2);
  }
  return plan;
}

/** Holds the tiers that hold today and as many others as can be. Where a line has no such tier it keeps today's rate. */
export function holdTiers(sides: Both<Side>, tiers: Tier[]): Promise<Plan> {
  const today = both((direction) => {
    const spectra = sides[direction].today;
    const floors = spectra.rates.map((rate, n) => {
      const tier = tiers[n][direction];
      return tier > 0 && tier <= rate ? tier : KEPT_SHARES[0] * rate;
    });
    return { floors, spectra };
  });
  const wishes = tiers.map((tier, n) => ({ n, tier })).filter(({ n, tier }) => !reaches(spectraOf(today), n, tier));
  return admit(sides, today, wishes);
}

/** The best spectra for a plan's floors that take the least from what lines have today. */
export async function optimise(side: Side, { floors, spectra }: Plan[Direction]): Promise<Spectra> {
  for (const share of KEPT_SHARES) {
    const raised = floors.map((floor, n) => Math.max(floor, share * side.today.rates[n]));
    const found = await side.hold(raised, spectra);
    if (found) return found;
    if (raised.every((floor, n) => spectra.rates[n] >= floor)) break;
  }
  return spectra;
}
