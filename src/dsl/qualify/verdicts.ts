// What each line of one binder can have.
import type { Binder } from '../channels/binder.js';
import { Couplings } from '../channels/couplings.js';
import type { DrawOptions } from '../channels/draws.js';
import { type Direction, DIRECTIONS } from '../channels/profiles.js';
import { admit, type Both, both, holdTiers, optimise, reaches, spectraOf } from './admit.js';
import type { Tier } from './cells.js';
import { Side, type Solve, type Spectra } from './side.js';

export interface Question extends DrawOptions {
  /** The margin that the model's gap includes. */
  marginDb: number;
  sell?: Tier;
}

/** Plain data, as is an `Outcome`. */
export interface BinderInput {
  sides: Both<Binder>;
  tiers: Tier[];
  /** The lines that cannot be judged, and so keep today's spectra. */
  fixed: boolean[];
}

/** What a line gets under one set of spectra. */
export interface Service {
  /** Net, in bit/s. */
  rates: Both<number>;
  /** At its tier, in the worse direction. NaN if it has no tier, or if no margin would give it that. */
  marginDb: number;
  /** What its two ends send. */
  watts: number;
}

export type Verdict = 'holds' | 'holds-if-optimised' | 'fails' | 'no-tier' | 'withheld';

export interface Outcome {
  today: Service;
  optimised: Service;
  verdict: Verdict;
  /** With a tier to sell: whether the line can take it or has it already, and its rates once all who can have. */
  sale?: { answer: 'yes' | 'no' | 'has-it' | 'withheld'; rates: Both<number> };
  note?: string;
}

function ratesOf(spectra: Both<Spectra>, n: number): Both<number> {
  return both((direction) => spectra[direction].rates[n]);
}

export async function judgeBinder(input: BinderInput, question: Question, solve: Solve): Promise<Outcome[]> {
  const { tiers, fixed } = input;
  const { marginDb, sell } = question;
  const { lines, crosstalk } = input.sides.down;
  const couplings = new Couplings(lines, crosstalk?.spreadDb ?? 0, question);
  const open = (direction: Direction): Promise<Side> => Side.open(input.sides[direction], fixed, couplings, solve);
  const sides = { down: await open('down'), up: await open('up') };
  const today = both((direction) => sides[direction].today);
  const plan = await holdTiers(sides, tiers);
  const optimised = { down: await optimise(sides.down, plan.down), up: await optimise(sides.up, plan.up) };

  // The last spectra may have lifted a line that was refused, and then its tier must hold through a sale too.
  const held = both((direction) => ({
    floors: plan[direction].floors.map((floor, n) =>
      Math.max(floor, reaches(optimised, n, tiers[n]) ? tiers[n][direction] : 0),
    ),
    spectra: optimised[direction],
  }));
  const hasIt = (n: number): boolean => DIRECTIONS.every((direction) => tiers[n][direction] >= sell![direction]);
  const offers = sell ? [...tiers.keys()].filter((n) => !hasIt(n) && !fixed[n]).map((n) => ({ n, tier: sell })) : [];
  const sold = spectraOf(await admit(sides, held, offers));

  return tiers.map((tier, n) => {
    const promised = DIRECTIONS.filter((direction) => tier[direction] > 0);
    const serviceOf = (spectra: Both<Spectra>): Service => {
      const spare = promised.map((direction) => sides[direction].spareDb(spectra[direction], n, tier[direction]));
      return {
        rates: ratesOf(spectra, n),
        marginDb: spare.length > 0 ? marginDb + Math.min(...spare) : NaN,
        watts: sides.down.watts(spectra.down, n) + sides.up.watts(spectra.up, n),
      };
    };
    const verdict = reaches(today, n, tier) ? 'holds' : reaches(optimised, n, tier) ? 'holds-if-optimised' : 'fails';
    return {
      today: serviceOf(today),
      optimised: serviceOf(optimised),
      verdict: promised.length > 0 ? verdict : 'no-tier',
      sale: sell && { answer: hasIt(n) ? 'has-it' : reaches(sold, n, sell) ? 'yes' : 'no', rates: ratesOf(sold, n) },
    };
  });
}
