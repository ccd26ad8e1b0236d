import { InputError } from '../problem/errors.js';
import { printable } from '../problem/printable.js';
import { seededRandom } from '../problem/random.js';
import type { MinRateMode, Problem, Tensor } from '../problem/types.js';
import { dbmToWatts, fromDb } from '../problem/units.js';
import type { Cable } from './cables.js';
import { normal } from './distribution.js';
import type { Profile } from './profiles.js';
import type { Spectrum } from './spectrum.js';
import { type ToneGrid, toneGrid } from './tone-grid.js';
import { type Allocate, allocateGain, sideBySide, type User, userFields } from './users.js';

/** What a modem measured, by tone index. NaN, or the end of an array, makes a tone dead. */
export interface Measurement {
  hlogDb: ArrayLike<number>;
  qlnDbmPerHz: ArrayLike<number>;
  /** What its reader assumed. */
  warnings?: readonly string[];
}

/** What was assumed in reading the measurements of some lines, once each. */
export function measurementWarnings(lines: readonly { measurement?: Measurement }[]): string[] {
  return [...new Set(lines.flatMap((line) => line.measurement?.warnings ?? []))].map(printable);
}

export interface Line extends User {
  /** Where its network end lies along the cable. The customer is `lengthM` further on. */
  offsetM: number;
  /** Its own bands, budget and mask, on the binder's tone spacing. Default: the binder's profile. */
  profile?: Profile;
  maskDbmPerHz?: Spectrum;
  noiseDbmPerHz?: Spectrum;
  /** Takes the line out of the optimisation. It sends this spectrum or, with true, its flat one. */
  fixed?: boolean | Spectrum;
  /** Crosstalk between lines of one group falls by the binder's `cancellationDb`. */
  vectoringGroup?: string;
  /** Replaces the line's direct gain and noise. */
  measurement?: Measurement;
}

/** Far-end crosstalk. Each ordered pair of lines is offset from the worst case by a normal draw in dB. */
export interface Crosstalk {
  /** The coupling at 1 MHz over 1 km. Default −45.95, ANSI's 1% worst case. */
  couplingDb?: number;
  /** The mean of the offset. Default 0. */
  meanDb?: number;
  /** The standard deviation of the offset. Default 0. */
  spreadDb?: number;
}

/** Lines that share a cable. */
export interface Binder {
  name?: string;
  profile: Profile;
  cable: Cable;
  lines: Line[];
  /** Default 12.9. */
  gapDb?: number;
  /** Default −140. */
  noiseDbmPerHz?: Spectrum;
  crosstalk?: Crosstalk;
  cancellationDb?: number;
  /** Default `hold`. */
  minRateMode?: MinRateMode;
  /** Seeds the crosstalk's spread. Default 1. */
  seed?: number;
}

const DEFAULT_GAP_DB = 12.9;
const DEFAULT_NOISE_DBM_PER_HZ = -140;
/** Per Hz² and metre. */
const WORST_CASE_COUPLING = 2.5407e-20;
const TONES_PER_BLOCK = 32;

/** The coupling of each transmitter into each receiver, per Hz², over the stretch that their lines share. [N,N]. */
function couplings({ lines, crosstalk = {}, seed = 1 }: Binder): number[] {
  const { couplingDb, meanDb = 0, spreadDb = 0 } = crosstalk;
  const perMetre = couplingDb === undefined ? WORST_CASE_COUPLING : fromDb(couplingDb) / (1e6 ** 2 * 1000);
  const random = seededRandom(seed);
  const end = (line: Line): number => line.offsetM + line.lengthM;
  const coupling: number[] = [];
  for (const victim of lines) {
    for (const disturber of lines) {
      const sharedM = Math.min(end(victim), end(disturber)) - Math.max(victim.offsetM, disturber.offsetM);
      coupling.push(
        perMetre * Math.max(0, sharedM) * Math.exp((Math.LN10 / 10) * (meanDb + spreadDb * normal(random))),
      );
    }
  }
  return coupling;
}

function directGain({ lengthM, measurement }: Line, grid: ToneGrid): Float64Array {
  if (!measurement) return grid.gainOver(lengthM);
  const { hlogDb, qlnDbmPerHz } = measurement;
  return Float64Array.from(grid.tones, (tone) => (isNaN(hlogDb[tone] + qlnDbmPerHz[tone]) ? 0 : fromDb(hlogDb[tone])));
}

/** Writes what one receiver hears of each transmitter, on each tone. */
function fillReceiver(
  gain: Float32Array,
  n: number,
  paths: Float64Array[],
  coupling: number[],
  hz: Float64Array,
): void {
  const users = paths.length;
  const stride = users * users;
  // A block's rows stay in the cache from one transmitter to the next.
  for (let first = 0; first < hz.length; first += TONES_PER_BLOCK) {
    const end = Math.min(hz.length, first + TONES_PER_BLOCK);
    for (let m = 0; m < users; m++) {
      const path = paths[m];
      const factor = coupling[n * users + m];
      let at = first * stride + n * users + m;
      if (m === n) for (let k = first; k < end; k++, at += stride) gain[at] = path[k];
      else for (let k = first; k < end; k++, at += stride) gain[at] = path[k] * hz[k] * hz[k] * factor;
    }
  }
}

function binderGain(binder: Binder, grid: ToneGrid, allocate?: Allocate): Tensor {
  const { lines, profile } = binder;
  const [tones, users] = [grid.tones.length, lines.length];
  const gain = allocateGain(tones, users, allocate);
  const coupling = couplings(binder);
  const pathTo = (customer: Line, network: Line): Float64Array =>
    grid.gainOver(Math.abs(customer.offsetM + customer.lengthM - network.offsetM));
  lines.forEach((victim, n) => {
    const paths = lines.map((disturber, m) => {
      if (m === n) return directGain(victim, grid);
      return profile.direction === 'down' ? pathTo(victim, disturber) : pathTo(disturber, victim);
    });
    fillReceiver(gain, n, paths, coupling, grid.frequencyHz);
  });
  return { shape: [tones, users, users], data: gain };
}

function lineNoise(line: Line, binder: Binder, grid: ToneGrid): number | Float64Array {
  const watts = (dbmPerHz: number): number => dbmToWatts(dbmPerHz) * binder.profile.toneSpacingHz;
  const measured = line.measurement?.qlnDbmPerHz;
  if (measured)
    return Float64Array.from(grid.tones, (tone) => watts(measured[tone]) || watts(DEFAULT_NOISE_DBM_PER_HZ));
  const noise = line.noiseDbmPerHz ?? binder.noiseDbmPerHz ?? DEFAULT_NOISE_DBM_PER_HZ;
  return typeof noise === 'number' ? watts(noise) : grid.wattsOf(noise, [[0, Infinity]]);
}

function lineBudget(line: Line, binder: Binder): number {
  return dbmToWatts(line.budgetDbm ?? (line.profile ?? binder.profile).budgetDbm);
}

function isFixed({ fixed = false }: Line): boolean {
  return fixed !== false;
}

/** A line's mask, which for a fixed line is also what it sends. */
function lineMask(line: Line, binder: Binder, grid: ToneGrid): Float64Array {
  const { bands, maskDbmPerHz } = line.profile ?? binder.profile;
  const { fixed = false } = line;
  if (typeof fixed !== 'boolean') return grid.wattsOf(fixed, bands);
  const mask = grid.wattsOf(line.maskDbmPerHz ?? maskDbmPerHz, bands);
  if (!fixed) return mask;
  const share = lineBudget(line, binder) / mask.filter(Boolean).length;
  return mask.map((limit) => Math.min(limit, share));
}

function vectoringFields({ lines, cancellationDb }: Binder): Partial<Problem> {
  const groups = lines.map((line) => line.vectoringGroup);
  if (groups.every((group) => group === undefined)) return {};
  return {
    vectoringGroup: groups.map((group) => (group === undefined ? 0 : groups.indexOf(group) + 1)),
    cancellationDb,
  };
}

function checkLine({ name, offsetM, lengthM, profile }: Line, binder: Binder): void {
  if (![offsetM, lengthM].every((metres) => Number.isFinite(metres) && metres >= 0)) {
    throw new InputError(`Line "${name}" has offset ${offsetM} and length ${lengthM}. Give 0 m or more for each.`);
  }
  if (profile && profile.toneSpacingHz !== binder.profile.toneSpacingHz) {
    throw new InputError(`Line "${name}" has another tone spacing than its binder. Give profiles of one spacing.`);
  }
}

/** Like `binderProblem`, with the gains in the caller's memory. */
export function binderProblemIn(binder: Binder, allocate?: Allocate): Problem {
  const { lines, profile } = binder;
  for (const line of lines) checkLine(line, binder);
  const bands = new Set(profile.bands);
  for (const line of lines) line.profile?.bands.forEach((band) => bands.add(band));
  const grid = toneGrid(binder.cable, [...bands], profile.toneSpacingHz);
  return {
    gain: binderGain(binder, grid, allocate),
    noise: sideBySide(lines.map((line) => lineNoise(line, binder, grid))),
    mask: sideBySide(lines.map((line) => lineMask(line, binder, grid))),
    budget: lines.map((line) => lineBudget(line, binder)),
    gapDb: binder.gapDb ?? DEFAULT_GAP_DB,
    ...userFields(lines, profile.symbolRateHz),
    ...(profile.maxBitsPerTone < Infinity && { maxBitsPerTone: profile.maxBitsPerTone }),
    ...(lines.some(isFixed) && { fixed: lines.map((line) => Number(isFixed(line))) }),
    ...vectoringFields(binder),
    ...(binder.minRateMode && { minRateMode: binder.minRateMode }),
    frequencyHz: grid.frequencyHz.slice(),
    toneSpacingHz: profile.toneSpacingHz,
  };
}

/** The problem of one binder, on every tone that one of its profiles uses. */
export function binderProblem(binder: Binder): Problem {
  return binderProblemIn(binder);
}
