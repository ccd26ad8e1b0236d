// The gains of a binder: each line's own, and far-end crosstalk.
import { pow } from '../../model/pow.js';
import { seededRandom } from '../../model/random.js';
import type { Tensor } from '../../model/types.js';
import { fromDb } from '../../model/units.js';
import type { Binder, Line } from './binder.js';
import type { Cable } from './cables.js';
import { normal } from './distribution.js';
import { chainGain, type Piece, piecesOf } from './loop.js';
import type { Band } from './profiles.js';
import { cache, CACHED_NUMBERS, type ToneGrid, toneGrid } from './tone-grid.js';
import { type Allocate, allocateGain } from './users.js';

/** Far-end crosstalk. Each ordered pair of lines is offset from the worst case by a normal draw in dB. */
export interface Crosstalk {
  /** The coupling at 1 MHz over 1 km. Default −45.95, ANSI's 1% worst case. */
  couplingDb?: number;
  /** The mean of the offset. Default 0. */
  meanDb?: number;
  /** The standard deviation of the offset. Default 0. */
  spreadDb?: number;
  /** Scales each victim's couplings so that n equal disturbers give n to this power times one. Default 1. */
  sumExponent?: number;
}

/** Per Hz² and metre. */
const WORST_CASE_COUPLING = 2.5407e-20;
const TONES_PER_BLOCK = 32;

function endOf(line: Line): number {
  return line.offsetM + line.lengthM;
}

/** The coupling of each transmitter into each receiver, per Hz², over the stretch that their lines share. [N,N]. */
function couplings({ lines, crosstalk = {}, seed = 1 }: Binder): number[] {
  const { couplingDb, meanDb = 0, spreadDb = 0, sumExponent = 1 } = crosstalk;
  const perMetre = couplingDb === undefined ? WORST_CASE_COUPLING : fromDb(couplingDb) / (1e6 ** 2 * 1000);
  const random = seededRandom(seed);
  const coupling: number[] = [];
  for (const victim of lines) {
    const sharedM = lines.map((other) =>
      Math.max(0, Math.min(endOf(victim), endOf(other)) - Math.max(victim.offsetM, other.offsetM)),
    );
    const disturbers = Math.max(1, sharedM.filter(Boolean).length - 1);
    const scale = perMetre * pow(disturbers, sumExponent - 1);
    for (const metres of sharedM) {
      coupling.push(scale * metres * Math.exp((Math.LN10 / 10) * (meanDb + spreadDb * normal(random))));
    }
  }
  return coupling;
}

/** The gain on each tone from one line's transmitter to another's receiver, or to its own, before any coupling. */
export type PathGain = (victim: Line, disturber: Line) => Float64Array;

/** Crosstalk runs on the disturber's loop until that meets the victim's, and on the victim's from there. */
function piecesBetween(victim: Line, disturber: Line, { cable, profile }: Binder): Piece[] {
  const [fromM, toM] = [Math.max(victim.offsetM, disturber.offsetM), Math.min(endOf(victim), endOf(disturber))];
  if (fromM > toM) return [];
  const approach = (startM: number, endM: number): Piece[] =>
    startM < endM ? piecesOf(disturber, cable, startM, endM) : [];
  return profile.direction === 'down'
    ? [...approach(disturber.offsetM, fromM), ...piecesOf(victim, cable, fromM, endOf(victim))]
    : [...piecesOf(victim, cable, victim.offsetM, toM), ...approach(toM, endOf(disturber))];
}

export function pathGains(binder: Binder, bands: readonly Band[]): PathGain {
  const gridOf = (cable: Cable): ToneGrid => toneGrid(cable, bands, binder.profile.toneSpacingHz);
  const grid = gridOf(binder.cable);
  const isPlain = ({ cable, sections, taps }: Line): boolean => !(cable ?? sections ?? taps);
  const known = new Map<Cable, { id: number; grid: ToneGrid }>();
  const lookUp = (cable: Cable): { id: number; grid: ToneGrid } =>
    known.get(cable) ?? known.set(cable, { id: known.size, grid: gridOf(cable) }).get(cable)!;
  const chains = cache<Float64Array>(CACHED_NUMBERS / grid.tones.length);
  return (victim, disturber) => {
    if (isPlain(victim) && isPlain(disturber)) {
      const [customer, network] = binder.profile.direction === 'down' ? [victim, disturber] : [disturber, victim];
      return grid.gainOver(victim === disturber ? victim.lengthM : Math.abs(endOf(customer) - network.offsetM));
    }
    const pieces = piecesBetween(victim, disturber, binder);
    const cables = pieces.map(({ cable }) => lookUp(cable));
    if (pieces.every(({ cable, isTap }) => !isTap && cable === pieces[0].cable)) {
      return (cables[0]?.grid ?? grid).gainOver(pieces.reduce((sum, { lengthM }) => sum + lengthM, 0));
    }
    const key = pieces.map(({ lengthM, isTap }, i) => `${cables[i].id} ${lengthM} ${isTap}`).join();
    return chains(key, () => grid.frequencyHz.map((_, k) => chainGain(pieces, (i) => cables[i].grid.waves()[k])));
  };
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

/** [K,N,N], with `direct` on the diagonal. */
export function binderGain(
  binder: Binder,
  frequencyHz: Float64Array,
  direct: Float64Array[],
  pathGain: PathGain,
  allocate?: Allocate,
): Tensor {
  const { lines } = binder;
  const [tones, users] = [frequencyHz.length, lines.length];
  const gain = allocateGain(tones, users, allocate);
  const coupling = couplings(binder);
  lines.forEach((victim, n) => {
    const paths = lines.map((disturber, m) => (m === n ? direct[n] : pathGain(victim, disturber)));
    fillReceiver(gain, n, paths, coupling, frequencyHz);
  });
  return { shape: [tones, users, users], data: gain };
}
