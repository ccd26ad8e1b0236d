import { type Direction, DIRECTIONS } from '../channels/profiles.js';
import type { StandardName } from '../channels/standards.js';
import { InputError } from '../../model/errors.js';
import type { SolveOptions, Solver } from '../../solve/options.js';
import { admit, type Both, both, holdTiers, optimise, reaches, spectraOf } from './admit.js';
import type { Tier } from './cells.js';
import { drawCouplings, type DrawOptions } from './draws.js';
import type { BadRow, Inventory, InventoryLine } from './inventory.js';
import type { Model } from './model.js';
import { Side, type Spectra } from './side.js';

export interface QualifyOptions extends DrawOptions, Pick<SolveOptions, 'effort' | 'signal' | 'onProgress'> {
  model: Model;
  /** For the lines without one of their own. */
  profile: StandardName;
  /** The margin that the model's gap includes. */
  marginDb: number;
  sell?: Tier;
}

/** What a line gets under one set of spectra. */
export interface Service {
  /** Net, in bit/s. */
  rates: Both<number>;
  /** At its tier, in the worse direction. NaN if it has no tier, or if no margin would give it that. */
  marginDb: number;
}

export type Verdict = 'holds' | 'holds-if-optimised' | 'fails' | 'no-tier';

export interface QualifiedLine extends InventoryLine {
  today: Service;
  optimised: Service;
  verdict: Verdict;
  /** With a tier to sell: whether the line can take it or has it already, and its rates once all who can have. */
  sale?: { answer: 'yes' | 'no' | 'has-it'; rates: Both<number> };
}

export interface Qualification {
  /** Both in the order of their rows. */
  lines: QualifiedLine[];
  badRows: BadRow[];
}

function ratesOf(spectra: Both<Spectra>, n: number): Both<number> {
  return both((direction) => spectra[direction].rates[n]);
}

async function qualifyBinder(
  lines: InventoryLine[],
  solver: Solver,
  options: QualifyOptions,
): Promise<QualifiedLine[]> {
  const { model, profile, marginDb, sell } = options;
  const sampled = both((direction) => model.sample(lines, profile, direction));
  const couplings = drawCouplings(lines.length, sampled.down.spreadDb, options);
  const open = (direction: Direction): Promise<Side> => Side.open(sampled[direction], couplings, solver, options);
  const sides = { down: await open('down'), up: await open('up') };
  const today = both((direction) => sides[direction].today);
  const tiers = lines.map(({ tier }) => tier);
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
  const offers = sell ? [...lines.keys()].filter((n) => !hasIt(n)).map((n) => ({ n, tier: sell })) : [];
  const sold = spectraOf(await admit(sides, held, offers));

  return lines.map((line, n) => {
    const { tier } = line;
    const promised = DIRECTIONS.filter((direction) => tier[direction] > 0);
    const serviceOf = (spectra: Both<Spectra>): Service => {
      const spare = promised.map((direction) => sides[direction].spareDb(spectra[direction], n, tier[direction]));
      return { rates: ratesOf(spectra, n), marginDb: spare.length > 0 ? marginDb + Math.min(...spare) : NaN };
    };
    const verdict = reaches(today, n, tier) ? 'holds' : reaches(optimised, n, tier) ? 'holds-if-optimised' : 'fails';
    return {
      ...line,
      today: serviceOf(today),
      optimised: serviceOf(optimised),
      verdict: promised.length > 0 ? verdict : 'no-tier',
      sale: sell && { answer: hasIt(n) ? 'has-it' : reaches(sold, n, sell) ? 'yes' : 'no', rates: ratesOf(sold, n) },
    };
  });
}

export function byBinder<Row extends { binder: string }>(rows: Row[]): Map<string, Row[]> {
  const binders = new Map<string, Row[]>();
  for (const row of rows) (binders.get(row.binder) ?? binders.set(row.binder, []).get(row.binder)!).push(row);
  return binders;
}

/** Takes one binder at a time. The rows of one that cannot be modelled, or that an abort leaves out, are bad rows. */
export async function qualify(inventory: Inventory, solver: Solver, options: QualifyOptions): Promise<Qualification> {
  const { signal, onProgress } = options;
  const binders = [...byBinder(inventory.lines).values()];
  const lines: QualifiedLine[] = [];
  const badRows = [...inventory.badRows];
  for (const [done, rows] of binders.entries()) {
    onProgress?.({ done, total: binders.length });
    // Draws go by a line's place, which must not depend on how the sheet is sorted.
    const sorted = rows.toSorted((a, b) => a.lengthM - b.lengthM || Number(a.id > b.id) - Number(a.id < b.id));
    let fault = 'The run was stopped before its binder was done.';
    try {
      const qualified = signal?.aborted ? [] : await qualifyBinder(sorted, solver, options);
      if (!signal?.aborted) {
        lines.push(...qualified);
        continue;
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fault = `Its binder cannot be modelled. ${error.message}`;
    }
    for (const { row, id, binder } of rows) badRows.push({ row, id, binder, fault });
  }
  return { lines: lines.sort((a, b) => a.row - b.row), badRows: badRows.sort((a, b) => a.row - b.row) };
}
