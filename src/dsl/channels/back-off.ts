// Power back-off as VDSL2 and G.fast modems apply it. In the formulas f is in MHz, and densities are in dBm/Hz.
import { dbmToWatts, toDb } from '../../model/units.js';
import type { Binder, Line } from './binder.js';
import { type Cable, insertionGain } from './cables.js';
import { PROFILES } from './profiles.js';
import { densityAt, type Spectrum } from './spectrum.js';
import { cache } from './tone-grid.js';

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
  /** The most that each line may send on each tone without back-off, in watts. */
  limits: Float64Array[];
  /** Each line's electrical length. Empty downstream. */
  kl0Db: number[];
}

export const DEFAULT_DPBO = { musDbmPerHz: -101.5, fminHz: 138e3, fmaxHz: 2208e3 };
export const UPBO_RANGES = { a: { least: 40, most: 80.95 }, b: { least: 0, most: 40.95 } };
export const MOST_ESEL_DB = 255.5;
const MOST_KL0_DB = 128;
const LEAST_EQUALISED_KL0_DB = 1.8;
/** The shaped mask never falls below a floor, which rises over the last stretch before the shaping ends. */
const FLOOR = { dbmPerHz: -91.5, endDbmPerHz: -80, riseHz: 175e3 };
/** The cable model is fitted to this length, on the downstream tones of ADSL2+. */
const FITTED = { lengthM: 2000, first: 32, last: 512, spacingHz: 4312.5 };

/** A modem's estimate of its loss at 1 MHz: the least loss / √f on its tones from 1 MHz up. */
export function electricalLengthDb(frequencyHz: Float64Array, gain: Float64Array, limit: Float64Array): number {
  let least = MOST_KL0_DB;
  frequencyHz.forEach((hz, k) => {
    if (hz >= 1e6 && limit[k] > 0) least = Math.min(least, -toDb(gain[k]) / Math.sqrt(hz / 1e6));
  });
  return Math.max(0, least);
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

/** The most that back-off lets a line send at a frequency. */
type Shaping = (hz: number) => number;

/** The cabinet's mask follows the exchange's as that arrives, up to the last tone on which that is usable. */
function downstreamShaping(settings: LineDpbo, spacingHz: number, belowMaskDb: number): Shaping {
  const { eselDb, a, b, c, epsdDbmPerHz, musDbmPerHz, fminHz, fmaxHz } = settings;
  const arriving = (hz: number): number =>
    densityAt(epsdDbmPerHz, hz) - eselDb * (a + b * Math.sqrt(hz / 1e6) + (c * hz) / 1e6);
  let last = Math.floor(fmaxHz / spacingHz);
  while (last * spacingHz >= fminHz && !(arriving(last * spacingHz) > musDbmPerHz)) last--;
  const endHz = last * spacingHz;
  return (hz) => {
    if (hz < fminHz || hz > endHz) return Infinity;
    const rise = Math.max(0, 1 - (endHz - hz) / FLOOR.riseHz);
    return Math.max(arriving(hz), FLOOR.dbmPerHz + rise * (FLOOR.endDbmPerHz - FLOOR.dbmPerHz)) - belowMaskDb;
  };
}

/** A VDSL2 mask lies 3.5 dB above this, and so does it above the signal. */
function upstreamShaping({ bands, kl0Db: forced }: Upbo, binder: Binder, line: Line, estimateDb: number): Shaping {
  const { upboBands = [], toneSpacingHz } = line.profile ?? binder.profile;
  return (hz) => {
    const tone = Math.round(hz / toneSpacingHz);
    const band = bands[upboBands.findIndex(([first, last]) => first <= tone && tone <= last)];
    if (!band) return Infinity;
    const { a, b, kl0RefDb = 0 } = band;
    const kl0Db = Math.max(forced ?? estimateDb, kl0RefDb > 0 ? LEAST_EQUALISED_KL0_DB : 0);
    return -a + (kl0Db - b) * Math.sqrt(hz / 1e6) + (kl0Db < kl0RefDb ? toDb(kl0RefDb / kl0Db) : 0);
  };
}

/** Whether a binder has settings for the direction that it is in. */
export function hasBackOff({ profile, upbo, dpbo }: Pick<Binder, 'profile' | 'upbo' | 'dpbo'>): boolean {
  return (profile.direction === 'up' ? upbo : dpbo) !== undefined;
}

/** The most that each line sends on each tone under the binder's back-off, in watts. Fixed lines and those with a port's settings have none. */
export function backOffLimits(binder: Binder, { frequencyHz, limits, kl0Db }: BinderTones): Float64Array[] {
  const { direction, toneSpacingHz } = binder.profile;
  const wattsOf = (shaping: Shaping): Float64Array =>
    frequencyHz.map((hz) => {
      const dbmPerHz = shaping(hz);
      return dbmPerHz < Infinity ? dbmToWatts(dbmPerHz) * toneSpacingHz : Infinity;
    });
  // The lines of one cabinet share their shape.
  const cabinets = cache<Float64Array | null>(Infinity);
  const shapeOf = (line: Line, n: number): Float64Array | null | undefined => {
    if (direction === 'up') return binder.upbo && wattsOf(upstreamShaping(binder.upbo, binder, line, kl0Db[n]));
    const { belowMaskDb = 0 } = line.profile ?? binder.profile;
    return cabinets(`${line.offsetM} ${belowMaskDb}`, () => {
      const dpbo = dpboOf(binder, line);
      return dpbo ? wattsOf(downstreamShaping(dpbo, toneSpacingHz, belowMaskDb)) : null;
    });
  };
  return binder.lines.map((line, n) => {
    const isExempt = (line.fixed ?? false) !== false || binder.ports?.some((port) => port.line === line.name);
    const shape = !isExempt && shapeOf(line, n);
    return shape ? limits[n].map((watts, k) => Math.min(watts, shape[k])) : limits[n];
  });
}
