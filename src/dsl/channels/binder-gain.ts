// The gains of a binder, as factors: a path for each line's own signal, and one for each way that crosstalk takes.
import { type Arena, heap } from '../../model/arena.js';
import { pow } from '../../model/pow.js';
import { seededRandom } from '../../model/random.js';
import { fromDb } from '../../model/units.js';
import type { Binder, Line } from './binder.js';
import { normal } from './distribution.js';
import { endOf, type Path, type Paths } from './paths.js';
import { allocateGains, type Factors } from './users.js';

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

/** Per MHz² and metre. */
const WORST_CASE_COUPLING = 2.5407e-8;

function sharedM(victim: Line, disturber: Line): number {
  return Math.max(0, Math.min(endOf(victim), endOf(disturber)) - Math.max(victim.offsetM, disturber.offsetM));
}

/**
 * The coupling of each transmitter into each receiver at 1 MHz, over the stretch that their lines share, and 1 into its
 * own. [N,N]. Only this factor depends on `crosstalk` and `seed`, so draws of the crosstalk can share the others.
 */
export function binderCoupling({ lines, crosstalk = {}, seed = 1 }: Binder, arena: Arena = heap): Float32Array {
  const { couplingDb, meanDb = 0, spreadDb = 0, sumExponent = 1 } = crosstalk;
  const perMetre = couplingDb === undefined ? WORST_CASE_COUPLING : fromDb(couplingDb) / 1000;
  const random = seededRandom(seed);
  const users = lines.length;
  const coupling = arena.float32(users * users);
  lines.forEach((victim, n) => {
    const neighbours = lines.reduce((count, other) => count + Number(sharedM(victim, other) > 0), 0);
    const scale = perMetre * pow(Math.max(1, neighbours - 1), sumExponent - 1);
    for (let m = 0; m < users; m++) {
      const offsetDb = meanDb + spreadDb * normal(random);
      coupling[n * users + m] = m === n ? 1 : scale * sharedM(victim, lines[m]) * Math.exp((Math.LN10 / 10) * offsetDb);
    }
  });
  return coupling;
}

/**
 * The distinct paths of crosstalk, and each pair's path, [N,N], counted after those of the N lines themselves. Plain
 * lines have one for each distance from a transmitter to a receiver, so those of one cabinet have N at most.
 */
function crosstalkPaths(lines: readonly Line[], paths: Paths, arena: Arena): { distinct: Path[]; index: Float32Array } {
  const users = lines.length;
  const index = arena.float32(users * users);
  const distinct: Path[] = [];
  const places = new Map<number | string, number>();
  const placeOf = (path: Path): number => {
    const key = paths.keyOf(path);
    return places.get(key) ?? places.set(key, users + distinct.push(path) - 1).get(key)!;
  };
  lines.forEach((victim, n) => {
    for (let m = 0; m < users; m++) {
      // Lines that never meet have no coupling, so any path will do.
      index[n * users + m] = m !== n && sharedM(victim, lines[m]) > 0 ? placeOf(paths.between(victim, lines[m])) : n;
    }
  });
  return { distinct, index };
}

/** Path n is `direct[n]`. The paths of crosstalk follow, times the square of the frequency in MHz. */
export function binderGain(
  binder: Binder,
  frequencyHz: Float64Array,
  direct: Float64Array[],
  paths: Paths,
  arena: Arena,
): Factors {
  const [tones, users] = [frequencyHz.length, direct.length];
  const { distinct, index } = crosstalkPaths(binder.lines, paths, arena);
  const count = users + distinct.length;
  const data = allocateGains(tones, users, count, arena);
  direct.forEach((gain, n) => {
    for (let k = 0; k < tones; k++) data[k * count + n] = gain[k];
  });
  distinct.forEach((path, p) => {
    const gain = paths.gainOf(path);
    for (let k = 0; k < tones; k++) data[k * count + users + p] = gain[k] * frequencyHz[k] * frequencyHz[k] * 1e-12;
  });
  return {
    pathGain: { shape: [tones, count], data },
    pathIndex: { shape: [users, users], data: index },
    coupling: { shape: [users, users], data: binderCoupling(binder, arena) },
  };
}
