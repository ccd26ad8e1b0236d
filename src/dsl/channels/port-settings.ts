// What a DSLAM's port is told about a line, on top of its profile. `fipdb export` writes these, and `masks` reads them.
import { InputError } from '../../model/errors.js';
import { dbmToWatts, wattsToDbm } from '../../model/units.js';
import { BUDGET_TOLERANCE } from '../../model/validate.js';
import { applyBackOff, binderTones, type Dpbo, type Sounding, type Upbo } from './back-off.js';
import type { Binder, Line } from './binder.js';
import { type Breakpoint, densityAt } from './spectrum.js';

export interface PortMask {
  /** The level of the signal. With none, the profile's holds. */
  breakpoints: Breakpoint[];
  /** The breakpoints do not apply below this frequency. */
  shapedFromHz: number;
  /** The carriers that are switched off, with both ends included. */
  offHz: [first: number, last: number][];
  /** Holds besides the line's own budget. */
  budgetDbm?: number;
}

/** One direction of one line. */
export interface PortSettings {
  line: string;
  mask?: PortMask;
  upbo?: Upbo;
  dpbo?: Dpbo;
}

/** A line's limits in watts per tone, lowered to a mask. */
export function limitUnderMask(
  { breakpoints, shapedFromHz, offHz }: PortMask,
  limit: Float64Array,
  frequencyHz: ArrayLike<number>,
  toneSpacingHz: number,
): Float64Array {
  return limit.map((watts, k) => {
    const hz = frequencyHz[k];
    if (watts === 0 || offHz.some(([first, last]) => first <= hz && hz <= last)) return 0;
    if (hz < shapedFromHz || breakpoints.length === 0) return watts;
    return Math.min(watts, dbmToWatts(densityAt(breakpoints, hz)) * toneSpacingHz);
  });
}

export function portOf({ ports }: Binder, { name }: Line): PortSettings | undefined {
  return ports?.find(({ line }) => line === name);
}

/**
 * The lines, with those under a mask taken out of their budget group if the masks already keep within it. The rest
 * share what they did before, or what the masks leave. `mostWatts` is the most that line n can send.
 */
export function withMaskedOutOfGroups(binder: Binder, mostWatts: (n: number) => number): Line[] {
  const { lines, ports } = binder;
  if (!ports) return lines;
  const isMasked = (n: number): boolean => portOf(binder, lines[n])?.mask !== undefined;
  const total = (members: number[]): number => members.reduce((sum, n) => sum + mostWatts(n), 0);
  return lines.map((line, n) => {
    if (line.budgetGroup === undefined) return line;
    const members = [...lines.keys()].filter((m) => lines[m].budgetGroup === line.budgetGroup);
    const fixed = members.filter((m) => (lines[m].fixed ?? false) !== false);
    const masked = members.filter((m) => isMasked(m) && !fixed.includes(m));
    const shared = dbmToWatts(line.groupBudgetDbm!);
    const free = shared - total(fixed);
    if (masked.length === 0 || total(masked) > free * (1 + BUDGET_TOLERANCE)) return line;
    if (masked.includes(n)) return { ...line, budgetGroup: undefined };
    const taken = Math.max(total(masked), (free * masked.length) / (members.length - fixed.length));
    return { ...line, groupBudgetDbm: wattsToDbm(shared - Math.min(free, taken)) };
  });
}

export function checkPorts({ ports = [], lines }: Binder): void {
  const stray = ports.find(({ line }) => !lines.some(({ name }) => name === line));
  if (stray)
    throw new InputError(`The masks name a line "${stray.line}", which the binder lacks. Export this binder again.`);
}

/** The most that a line may send on each tone under its port's settings, if it has any, in watts. */
export function limitAtPort(binder: Binder, line: Line, tones: Sounding): Float64Array {
  const { frequencyHz, limit } = tones;
  const port = portOf(binder, line);
  if (!port) return limit;
  const { mask, upbo, dpbo } = port;
  const lowered = mask ? limitUnderMask(mask, limit, frequencyHz, binder.profile.toneSpacingHz) : limit.slice();
  applyBackOff(
    { ...binder, lines: [line], upbo, dpbo },
    binderTones(frequencyHz, () => tones),
    lowered,
  );
  return lowered;
}
