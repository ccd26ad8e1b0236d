import { type Arena, heap } from '../../model/arena.js';
import { InputError } from '../../model/errors.js';
import { printable } from '../../model/printable.js';
import type { MinRateMode, Problem } from '../../model/types.js';
import { dbmToWatts, fromDb } from '../../model/units.js';
import { keptAsToday } from './as-today.js';
import { applyBackOff, type BinderTones, binderTones, type Dpbo, hasBackOff, type Upbo } from './back-off.js';
import { binderGain, type Crosstalk } from './binder-gain.js';
import type { Cable } from './cables.js';
import type { Loop } from './loop.js';
import { type Notch, withoutNotches } from './notches.js';
import { type Paths, pathsOf } from './paths.js';
import { checkPorts, limitAtPort, portOf, type PortSettings, withMaskedOutOfGroups } from './port-settings.js';
import { type Band, intersectBands, netSymbolRateHz, type Profile } from './profiles.js';
import { shiftSpectrum, type Spectrum } from './spectrum.js';
import type { ToneGrid } from './tone-grid.js';
import { interleaved, sideBySide, type User, userFields } from './users.js';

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

export interface Line extends User, Loop {
  /** Its own bands, budget and mask, on the binder's tone spacing. Default: the binder's profile. */
  profile?: Profile;
  /** A carrier mask: of its profile's tones, it uses only these. */
  bands?: readonly Band[];
  maskDbmPerHz?: Spectrum;
  noiseDbmPerHz?: Spectrum;
  /** Takes the line out of the optimisation. It sends this spectrum or, with true, its flat one. */
  fixed?: boolean | Spectrum;
  /** With false it is another operator's, and sends what its modem does today. Default true. */
  isOurs?: boolean;
  /** Crosstalk between lines of one group falls by the binder's `cancellationDb`. */
  vectoringGroup?: string;
  /** Replaces the line's direct gain and noise. */
  measurement?: Measurement;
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
  /** The goal and the effort that it is to be solved with, unless a call says otherwise. */
  settings?: Problem['settings'];
  /** Seeds the crosstalk's spread. Default 1. */
  seed?: number;
  /** No line sends here, whatever its profile. */
  notchesHz?: readonly Notch[];
  upbo?: Upbo;
  dpbo?: Dpbo;
  /** Default true: back-off lowers every line's mask. With false only the algorithm `back-off` heeds it. */
  backOffBinds?: boolean;
  /** An export read back. It lowers the masks of the lines that it names. */
  ports?: PortSettings[];
}

const DEFAULT_GAP_DB = 12.9;
const DEFAULT_NOISE_DBM_PER_HZ = -140;

function directGain(line: Line, grid: ToneGrid, paths: Paths): Float64Array {
  if (!line.measurement) return paths.gainOf(paths.between(line, line));
  const { hlogDb, qlnDbmPerHz } = line.measurement;
  return Float64Array.from(grid.tones, (tone) => (isNaN(hlogDb[tone] + qlnDbmPerHz[tone]) ? 0 : fromDb(hlogDb[tone])));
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
  const ownDbm = line.budgetDbm ?? (line.profile ?? binder.profile).budgetDbm;
  return dbmToWatts(Math.min(ownDbm, portOf(binder, line)?.mask?.budgetDbm ?? Infinity));
}

function isFixed({ fixed = false }: Line): boolean {
  return fixed !== false;
}

/** The tones that a line may use. */
export function lineBands(
  { profile, bands: own }: Pick<Line, 'profile' | 'bands'>,
  binder: Pick<Binder, 'profile' | 'notchesHz'>,
): readonly Band[] {
  const { bands, toneSpacingHz } = profile ?? binder.profile;
  return withoutNotches(own ? intersectBands(bands, own) : bands, binder.notchesHz ?? [], toneSpacingHz);
}

/** The most that a line may send on each tone, which for a fixed line is also what it sends. */
function lineLimit(line: Line, binder: Binder, grid: ToneGrid): Float64Array {
  const { maskDbmPerHz, belowMaskDb = 0 } = line.profile ?? binder.profile;
  const bands = lineBands(line, binder);
  const { fixed = false } = line;
  if (typeof fixed !== 'boolean') return grid.wattsOf(fixed, bands);
  const mask = grid.wattsOf(shiftSpectrum(line.maskDbmPerHz ?? maskDbmPerHz, -belowMaskDb), bands);
  if (!fixed) return mask;
  const share = lineBudget(line, binder) / mask.filter(Boolean).length;
  return mask.map((limit) => Math.min(limit, share));
}

/** A line's arrays, on the tones of its binder's problem. */
interface LineArrays {
  gain: Float64Array;
  noise: number | Float64Array;
  /** Before its port's settings and back-off. */
  standard: Float64Array;
  limit: Float64Array;
}

/** Each line's highest rate, in bit/s. */
export function ceilingsOf({ lines, profile }: Binder): number[] {
  return lines.map((line) => (line.profile ?? profile).ceilingBitPerS ?? Infinity);
}

function ceilingFields(binder: Binder): Partial<Problem> {
  const ceilingBits = ceilingsOf(binder).map((bitPerS) => bitPerS / netSymbolRateHz(binder.profile));
  return ceilingBits.some(Number.isFinite) ? { ceilingBits } : {};
}

function vectoringFields({ lines, cancellationDb }: Binder): Partial<Problem> {
  const groups = lines.map((line) => line.vectoringGroup);
  if (groups.every((group) => group === undefined)) return {};
  return {
    vectoringGroup: groups.map((group) => (group === undefined ? 0 : groups.indexOf(group) + 1)),
    cancellationDb,
  };
}

/** Lowers a mask, [K,N], to what modems may send. Back-off that does not bind leaves out fixed lines, and those with a port. */
export function backOffModems(binder: Binder, tones: BinderTones, mask: Float64Array): void {
  applyBackOff(
    binder,
    tones,
    mask,
    (line) => binder.backOffBinds !== false || !(isFixed(line) || portOf(binder, line)),
  );
}

/** Back-off that does not bind is kept apart, for the algorithm `back-off`. */
function maskFields(
  binder: Binder,
  tones: BinderTones,
  limits: Float64Array[],
  arena: Arena,
): Pick<Problem, 'mask' | 'backOffMask'> {
  if (!hasBackOff(binder)) return { mask: sideBySide(limits, arena) };
  const lowered = interleaved(limits, arena);
  backOffModems(binder, tones, lowered.data);
  return binder.backOffBinds === false ? { mask: sideBySide(limits, arena), backOffMask: lowered } : { mask: lowered };
}

function checkLine({ name, offsetM, lengthM, profile, sections = [], taps = [] }: Line, binder: Binder): void {
  if (![offsetM, lengthM].every((metres) => Number.isFinite(metres) && metres >= 0)) {
    throw new InputError(`Line "${name}" has offset ${offsetM} and length ${lengthM}. Give 0 m or more for each.`);
  }
  if (![...sections, ...taps].every((piece) => Number.isFinite(piece.lengthM) && piece.lengthM >= 0)) {
    throw new InputError(`Line "${name}" has a section or a tap without a length. Give 0 m or more for each.`);
  }
  if (profile && profile.toneSpacingHz !== binder.profile.toneSpacingHz) {
    throw new InputError(`Line "${name}" has another tone spacing than its binder. Give profiles of one spacing.`);
  }
}

export interface ModelOptions {
  /** Where the large arrays go. */
  arena?: Arena;
  /** Picks some of the problem's tones by their numbers, in rising order. Budgets and minimum rates stay whole. */
  sample?: (tones: readonly number[]) => readonly number[];
}

export interface BinderModel {
  problem: Problem;
  tones: BinderTones;
}

/** The tones of a binder's problem: those of all its profiles, less the notches. */
function binderBands({ profile, lines, notchesHz = [] }: Binder): readonly Band[] {
  const bands = new Set(profile.bands);
  for (const line of lines) line.profile?.bands.forEach((band) => bands.add(band));
  return withoutNotches([...bands], notchesHz, profile.toneSpacingHz);
}

export function binderModel(binder: Binder, { arena = heap, sample }: ModelOptions = {}): BinderModel {
  const { lines, profile } = binder;
  for (const line of lines) checkLine(line, binder);
  checkPorts(binder);
  const paths = pathsOf(binder, binderBands(binder));
  const { grid } = paths;
  let usualLimit: Float64Array | undefined;
  const arrays = lines.map((line): LineArrays => {
    const [gain, noise] = [directGain(line, grid, paths), lineNoise(line, binder, grid)];
    const isUsual = (line.profile ?? line.bands ?? line.maskDbmPerHz) === undefined && !isFixed(line);
    const standard = isUsual ? (usualLimit ??= lineLimit(line, binder, grid)) : lineLimit(line, binder, grid);
    return {
      gain,
      noise,
      standard,
      limit: limitAtPort(binder, line, { frequencyHz: grid.frequencyHz, gain, limit: standard }),
    };
  });

  const sampled = sample?.(grid.tones);
  const places = sampled?.map((tone) => grid.tones.indexOf(tone));
  const pick = (values: Float64Array): Float64Array => (places ? Float64Array.from(places, (k) => values[k]) : values);
  const frequencyHz = pick(grid.frequencyHz);
  const sampledBands = sampled?.map((tone): Band => [tone, tone]);
  const direct = arrays.map(({ gain }) => pick(gain));
  const limits = arrays.map(({ limit }) => pick(limit));
  const tones = binderTones(frequencyHz, (n) => ({
    frequencyHz: grid.frequencyHz,
    gain: arrays[n].gain,
    limit: arrays[n].standard,
  }));
  const budget = lines.map((line) => lineBudget(line, binder));
  const mostWatts = (n: number): number => {
    const watts = limits[n].reduce((sum, each) => sum + each);
    return isFixed(lines[n]) ? watts : Math.min(watts, budget[n]);
  };
  const problem: Problem = {
    noise: sideBySide(
      arrays.map(({ noise }) => (typeof noise === 'number' ? noise : pick(noise))),
      arena,
    ),
    ...binderGain(binder, frequencyHz, direct, sampledBands ? pathsOf(binder, sampledBands) : paths, arena),
    ...maskFields(binder, tones, limits, arena),
    budget,
    gapDb: binder.gapDb ?? DEFAULT_GAP_DB,
    ...userFields(withMaskedOutOfGroups(binder, mostWatts), netSymbolRateHz(profile)),
    ...(profile.maxBitsPerTone < Infinity && { maxBitsPerTone: profile.maxBitsPerTone }),
    ...(lines.some(isFixed) && { fixed: lines.map((line) => Number(isFixed(line))) }),
    ...ceilingFields(binder),
    ...vectoringFields(binder),
    ...(binder.settings && { settings: binder.settings }),
    ...(binder.minRateMode && { minRateMode: binder.minRateMode }),
    frequencyHz: frequencyHz.slice(),
    toneSpacingHz: profile.toneSpacingHz,
  };
  const isTheirs = lines.map(({ isOurs }) => isOurs === false);
  return { problem: keptAsToday(problem, isTheirs), tones };
}

/** The problem of one binder, on every tone that one of its profiles uses. */
export function binderProblem(binder: Binder): Problem {
  return binderModel(binder).problem;
}
