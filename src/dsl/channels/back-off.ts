// Power back-off as VDSL2 and G.fast modems apply it. In the formulas f is in MHz, and densities are in dBm/Hz.
import { toDb } from '../../model/units.js';
import type { Binder, Line } from './binder.js';
import { type Cable, insertionGain } from './cables.js';
import { type Profile, PROFILES } from './profiles.js';
import { densityAt, type Spectrum } from './spectrum.js';
import { type Cache, cache, CACHED_NUMBERS } from './tone-grid.js';

/** In one band, every line aims to arrive at the cabinet with −a − b·√f. */
export interface UpboBand {
  a: number;
  b: number;
  /** Equalised FEXT: a line whose kl0 is below this may send 10·log10(kl0RefDb / kl0) dB more. */
  kl0RefDb?: number;
}

/** Upstream power back-off. */
export interface Upbo {
  /** For US1, US2 and so on, or for G.fast's one band. A band without settings is left alone. */
  bands: readonly (UpboBand | undefined)[];
  /** Forces the electrical length. Default: each line estimates its own. */
  kl0Db?: number;
}

/** The loss from exchange to cabinet is ESEL·(a + b·√f + c·f). */
export interface CableModel {
  a: number;
  b: number;
  c: number;
}

/** Downstream power back-off, for the lines that start at a cabinet. */
export interface Dpbo {
  /** The loss from the exchange at 1 MHz. Default: that of the binder's cable over a line's offset, times `eselShare`. */
  eselDb?: number;
  /** Default 1. */
  eselShare?: number;
  /** Default: fitted to the binder's cable. */
  cableModel?: CableModel;
  /** The exchange's mask. Default: that of ADSL2+. */
  epsdDbmPerHz?: Spectrum;
  /** The weakest signal from the exchange that is worth protecting. Default −101.5. */
  musDbmPerHz?: number;
  /** Default 138 kHz. */
  fminHz?: number;
  /** Default 2208 kHz. */
  fmaxHz?: number;
  /** Whether offsets count from the cabinet, so that a line at 0 is shaped too. Default false. */
  isFromCabinet?: boolean;
}

/** What a DSLAM is given for one line. */
export type LineDpbo = CableModel & Required<Omit<Dpbo, 'eselShare' | 'cableModel' | 'isFromCabinet'>>;

/** What the back-off of a binder's lines depends on, besides the settings. */
export interface BinderTones {
  frequencyHz: Float64Array;
  /** Line n's electrical length. */
  kl0Db(n: number): number;
  /** The loss of an electrical length on each tone, as a factor. */
  lossOf(kl0Db: number): Float64Array;
}

export const DEFAULT_DPBO = { musDbmPerHz: -101.5, fminHz: 138e3, fmaxHz: 2208e3 };
export const UPBO_RANGES = { a: { least: 40, most: 80.95 }, b: { least: 0, most: 40.95 } };
export const MOST_ESEL_DB = 255.5;
const MOST_KL0_DB = 128;
const NEPERS_PER_DB = Math.LN10 / 10;
const WATTS_PER_MILLIWATT = 1e-3;
const LEAST_EQUALISED_KL0_DB = 1.8;
/** The shaped mask never falls below a floor, which rises over the last stretch before the shaping ends. */
const FLOOR = { dbmPerHz: -91.5, endDbmPerHz: -80, riseHz: 175e3 };
/** The cable model is fitted to this length, on the downstream tones of ADSL2+. */
const FITTED = { lengthM: 2000, first: 32, last: 512, spacingHz: 4312.5 };

/** A modem's estimate of its loss at 1 MHz: the least loss / √f on its tones from 1 MHz up. */
function electricalLengthDb({ frequencyHz, gain, limit }: Sounding): number {
  let least = MOST_KL0_DB;
  for (let k = 0; k < frequencyHz.length; k++) {
    const hz = frequencyHz[k];
    if (hz >= 1e6 && limit[k] > 0) least = Math.min(least, -toDb(gain[k]) / Math.sqrt(hz / 1e6));
  }
  return Math.max(0, least);
}

/** What a modem estimates its electrical length from: its gain on all tones, and which of them it may use. */
export type Sounding = Record<'frequencyHz' | 'gain' | 'limit', Float64Array>;

/** The scenarios of a study meet the same lengths and cabinets again and again, and share the arrays of their tones and gains. */
const shapes = new WeakMap<Float64Array, Cache<Float64Array>>();
const estimates = new WeakMap<Float64Array, { limit: Float64Array; kl0Db: number }>();

function shapesOn(frequencyHz: Float64Array): Cache<Float64Array> {
  if (!shapes.has(frequencyHz)) shapes.set(frequencyHz, cache(CACHED_NUMBERS / 2 / frequencyHz.length));
  return shapes.get(frequencyHz)!;
}

function estimateOf(sounding: Sounding): number {
  const { gain, limit } = sounding;
  if (estimates.get(gain)?.limit !== limit) estimates.set(gain, { limit, kl0Db: electricalLengthDb(sounding) });
  return estimates.get(gain)!.kl0Db;
}

/** Many settings may be tried on these, so what they share is worked out once. */
export function binderTones(frequencyHz: Float64Array, soundingOf: (n: number) => Sounding): BinderTones {
  const losses = cache<Float64Array>(Infinity);
  return {
    frequencyHz,
    kl0Db: (n) => estimateOf(soundingOf(n)),
    lossOf: (kl0Db) => losses(kl0Db, () => shapesOn(frequencyHz)(kl0Db, () => alongRoot(frequencyHz, kl0Db))),
  };
}

/** The factor of so many dB times √f, on each tone. */
function alongRoot(frequencyHz: Float64Array, db: number): Float64Array {
  const factors = new Float64Array(frequencyHz.length);
  for (let k = 0; k < factors.length; k++) factors[k] = Math.exp(NEPERS_PER_DB * db * Math.sqrt(frequencyHz[k] / 1e6));
  return factors;
}

function lossDb(cable: Cable, lengthM: number, hz: number): number {
  return -toDb(insertionGain(cable, hz)(lengthM));
}

function determinant([[a, b, c], [d, e, f], [g, h, i]]: number[][]): number {
  return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
}

/** Least squares by the normal equations and Cramer's rule, rounded to the 256ths that a DSLAM takes. */
function fitCableModel(cable: Cable): CableModel {
  const { lengthM, first, last, spacingHz } = FITTED;
  const eselDb = lossDb(cable, lengthM, 1e6);
  const rows = [0, 1, 2].map(() => [0, 0, 0, 0]);
  for (let tone = first; tone <= last; tone++) {
    const f = (tone * spacingHz) / 1e6;
    const terms = [1, Math.sqrt(f), f, lossDb(cable, lengthM, tone * spacingHz) / eselDb];
    rows.forEach((row, i) => terms.forEach((term, j) => (row[j] += terms[i] * term)));
  }
  const [a, b, c] = [0, 1, 2].map((unknown) => {
    const replaced = rows.map((row) => row.map((value, j) => (j === unknown ? row[3] : value)));
    return Math.round((256 * determinant(replaced)) / determinant(rows)) / 256;
  });
  return { a, b, c };
}

const cableModels = cache<CableModel>(16);

/** The loss at 1 MHz from the exchange to a line's network end. */
export function exchangeLossDb({ cable }: Binder, { offsetM }: Line): number {
  return lossDb(cable, offsetM, 1e6);
}

/** A line's downstream back-off with every default filled in, or undefined if it has none. */
export function dpboOf(binder: Binder, line: Line): LineDpbo | undefined {
  const { dpbo, cable, profile } = binder;
  if (!dpbo || profile.direction !== 'down' || !(line.offsetM > 0 || dpbo.isFromCabinet)) return undefined;
  const exactDb = dpbo.eselDb ?? (dpbo.eselShare ?? 1) * exchangeLossDb(binder, line);
  const eselDb = Math.min(MOST_ESEL_DB, Math.round(2 * exactDb) / 2);
  if (!(eselDb > 0)) return undefined;
  return {
    eselDb,
    ...(dpbo.cableModel ?? cableModels(JSON.stringify(cable), () => fitCableModel(cable))),
    epsdDbmPerHz: dpbo.epsdDbmPerHz ?? PROFILES['adsl2+'].down.maskDbmPerHz,
    musDbmPerHz: dpbo.musDbmPerHz ?? DEFAULT_DPBO.musDbmPerHz,
    fminHz: dpbo.fminHz ?? DEFAULT_DPBO.fminHz,
    fmaxHz: dpbo.fmaxHz ?? DEFAULT_DPBO.fmaxHz,
  };
}

/** The cabinet's mask follows the exchange's as that arrives, up to the last tone on which that is usable. */
export function cabinetMask(settings: LineDpbo, spacingHz: number): (hz: number) => number {
  const { eselDb, a, b, c, epsdDbmPerHz, musDbmPerHz, fminHz, fmaxHz } = settings;
  const arriving = (hz: number): number =>
    densityAt(epsdDbmPerHz, hz) - eselDb * (a + b * Math.sqrt(hz / 1e6) + (c * hz) / 1e6);
  let last = Math.floor(fmaxHz / spacingHz);
  while (last * spacingHz >= fminHz && !(arriving(last * spacingHz) > musDbmPerHz)) last--;
  const endHz = last * spacingHz;
  return (hz) => {
    if (hz < fminHz || hz > endHz) return Infinity;
    const rise = Math.max(0, 1 - (endHz - hz) / FLOOR.riseHz);
    return Math.max(arriving(hz), FLOOR.dbmPerHz + rise * (FLOOR.endDbmPerHz - FLOOR.dbmPerHz));
  };
}

type IsBound = (line: Line) => boolean;

/** Lowers some lines' limits to a signal that arrives as their bands say. A VDSL2 mask lies 3.5 dB above that signal. */
function applyUpbo(binder: Binder, tones: BinderTones, mask: Float64Array, isBound: IsBound): void {
  const { lines, profile } = binder;
  const { bands, kl0Db: forced } = binder.upbo!;
  const { frequencyHz } = tones;
  const slopes = bands.map((band) => band && alongRoot(frequencyHz, -band.b));
  for (let n = 0; n < lines.length; n++) {
    const { upboBands = [], toneSpacingHz } = lines[n].profile ?? profile;
    for (let i = 0, k = 0; i < upboBands.length && isBound(lines[n]); i++) {
      const slope = slopes[i];
      if (!slope) continue;
      const { a, kl0RefDb = 0 } = bands[i]!;
      const kl0Db = Math.max(forced ?? tones.kl0Db(n), kl0RefDb > 0 ? LEAST_EQUALISED_KL0_DB : 0);
      const level = toneWatts(-a + (kl0Db < kl0RefDb ? toDb(kl0RefDb / kl0Db) : 0), toneSpacingHz);
      const loss = tones.lossOf(kl0Db);
      const fromHz = upboBands[i][0] * toneSpacingHz;
      for (const toHz = upboBands[i][1] * toneSpacingHz; k < frequencyHz.length && frequencyHz[k] <= toHz; k++) {
        const watts = level * slope[k] * loss[k];
        if (watts < mask[k * lines.length + n] && frequencyHz[k] >= fromHz) mask[k * lines.length + n] = watts;
      }
    }
  }
}

/** A cabinet's signal on each tone. ESEL comes in half decibels, so the scenarios of a study meet the same few again. */
function cabinetWatts(dpbo: LineDpbo, profile: Profile, frequencyHz: Float64Array): Float64Array {
  const { belowMaskDb = 0, toneSpacingHz } = profile;
  return shapesOn(frequencyHz)(JSON.stringify([dpbo, belowMaskDb]), () => {
    const maskAt = cabinetMask(dpbo, toneSpacingHz);
    const watts = new Float64Array(frequencyHz.length);
    for (let k = 0; k < watts.length; k++) watts[k] = toneWatts(maskAt(frequencyHz[k]) - belowMaskDb, toneSpacingHz);
    return watts;
  });
}

/** The lines of one cabinet share their shape. */
function applyDpbo(binder: Binder, { frequencyHz }: BinderTones, mask: Float64Array, isBound: IsBound): void {
  const { lines, profile } = binder;
  const cabinets = cache<Float64Array | null>(Infinity);
  lines.forEach((line, n) => {
    if (!isBound(line)) return;
    const { belowMaskDb = 0 } = line.profile ?? profile;
    const shape = cabinets(`${line.offsetM} ${belowMaskDb}`, () => {
      const dpbo = dpboOf(binder, line);
      return dpbo ? cabinetWatts(dpbo, line.profile ?? profile, frequencyHz) : null;
    });
    if (!shape) return;
    for (let k = 0, i = n; k < shape.length; k++, i += lines.length) if (shape[k] < mask[i]) mask[i] = shape[k];
  });
}

function toneWatts(dbmPerHz: number, spacingHz: number): number {
  return WATTS_PER_MILLIWATT * spacingHz * Math.exp(NEPERS_PER_DB * dbmPerHz);
}

/** Whether a binder has settings for the direction that it is in. */
export function hasBackOff({ profile, upbo, dpbo }: Pick<Binder, 'profile' | 'upbo' | 'dpbo'>): boolean {
  return (profile.direction === 'up' ? upbo : dpbo) !== undefined;
}

/** Lowers a mask, [K,N] in watts, in place, to what the binder's back-off allows its lines, or those that are bound. */
export function applyBackOff(
  binder: Binder,
  tones: BinderTones,
  mask: Float64Array,
  isBound: IsBound = () => true,
): void {
  if (hasBackOff(binder)) (binder.profile.direction === 'up' ? applyUpbo : applyDpbo)(binder, tones, mask, isBound);
}
