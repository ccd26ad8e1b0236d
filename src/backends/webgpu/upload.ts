// What the host makes of a batch for shaders/normalise.wgsl. It needs no device, so any thread can do it.
import { DEAD_NOISE, fitsFloat32, LEAST_NOISE, MOST_CROSS } from '../../model/bounds.js';
import { directGain } from '../../model/gains.js';
import { maxSinrOf, type UserScales } from '../../model/scales.js';
import type { Batch, FloatArray, GainShape } from '../../model/types.js';
import type { Host } from '../host.js';
import { Layout, LOG_OF_ZERO, type Shaping } from './layout.js';

/** Plain data. Its large arrays are the batch's own or of the host's arena. */
export interface Upload extends GainShape {
  /** 0 if there is no cap on bits. */
  maxSinr: number;
  /** Scales in shaders/normalise.wgsl, [B,N]. */
  scales: Int32Array;
  /** Scaled noise, and then scaled masks, [2,B,K,N]. */
  bounds: Float32Array;
  /** Normalised, [B,K,N]. */
  selfGain?: Float32Array;
  /** Dense gains or paths, as the caller gave them. */
  gains: FloatArray;
  factors?: {
    /** [B,P]. */
    pathExponents: Int32Array;
    /** Couplings in shaders/shared/factored.wgsl. */
    couplings: Float32Array;
  };
}

/** A cap of 60 bits or more is none to float32. */
const MOST_SINR = 1e18;
const SCALES_WORDS = 6;

const isPositive = (value: number): boolean => value > 0 && value < Infinity;
const exponentOf = (value: number): number => Math.min(Math.floor(Math.log2(value)), 1023);

/** Where in its row a user's direct gain is. */
function directPlace({ users, pathIndex }: Batch, user: number): number {
  return pathIndex ? pathIndex[user * users + (user % users)] : (user % users) * (users + 1);
}

function packScales(batch: Batch, { unit, exact }: UserScales, noiseScale: Float64Array): Int32Array {
  const words = new Int32Array(SCALES_WORDS * unit.length);
  const floats = new Float32Array(words.buffer);
  const putWide = (value: number, at: number): void => {
    if (isPositive(value)) floats[at] = value / 2 ** (words[at + 1] = exponentOf(value));
  };
  for (let user = 0, at = 0; user < unit.length; user++, at += SCALES_WORDS) {
    putWide(unit[user], at);
    putWide(noiseScale[user], at + 2);
    words[at + 4] = exact[user];
    words[at + 5] = directPlace(batch, user);
  }
  return words;
}

/** That of each path on a tone near the middle, [B,P]. A logarithm in float32 is the more exact the smaller it is. */
function pathExponentsOf({ scenarios, tones, pathGain }: Batch, paths: number): Int32Array {
  return new Int32Array(scenarios * paths).map((_, path) => {
    const first = Math.floor(path / paths) * tones * paths + (path % paths);
    for (let k = tones >> 1, left = tones; left > 0; k = (k + 1) % tones, left--) {
      if (isPositive(pathGain[first + k * paths])) return exponentOf(pathGain[first + k * paths]);
    }
    return 0;
  });
}

/** What the couplings are packed from, and into. */
interface Packing {
  batch: Required<Batch>;
  layout: Layout;
  unitLogs: Float64Array;
  noiseScale: Float64Array;
  pathExponents: Int32Array;
  /** Two views of the same memory. */
  logs: Float32Array;
  places: Uint32Array;
}

/**
 * The couplings into receiver n of scenario b, which may be one that pads the last quad. Each takes in the units, the
 * receiver's direct coupling, and the exponents of both paths.
 */
function packReceiver(packing: Packing, b: number, n: number): void {
  const { unitLogs, noiseScale, pathExponents, logs, places } = packing;
  const { users, paths, pathIndex, coupling } = packing.batch;
  const { quads, tileShift } = packing.layout;
  const user = b * users + Math.min(n, users - 1);
  const direct = user * users + (user % users);
  const own = Math.log2(noiseScale[user]) - Math.log2(coupling[direct]) - pathExponents[b * paths + pathIndex[direct]];
  for (let m = 0, at = 8 * (b * users * quads + (n >> 2)) + (n & 3); m < users; m++, at += 8 * quads) {
    const path = pathIndex[user * users + m] | 0;
    const log = Math.log2(coupling[user * users + m]) + pathExponents[b * paths + path] + unitLogs[b * users + m] + own;
    logs[at] = n < users && n !== m && Number.isFinite(log) ? log : LOG_OF_ZERO;
    places[at + 4] = ((path & ~3) << tileShift) + (path & 3);
  }
}

/** Divides in float64 the noise that float32 cannot hold once it has been scaled by `used`, and marks it by its sign. */
function divideNoise(batch: Batch, noiseScale: Float64Array, used: Float64Array, bounds: Float32Array): void {
  const { tones, users, noise } = batch;
  for (let i = 0; i < noise.length; i++) {
    const user = Math.floor(i / (tones * users)) * users + (i % users);
    if (fitsFloat32(noise[i] * used[user])) continue;
    const divided = noise[i] * (noiseScale[user] / directGain(batch, i));
    bounds[i] = -(divided < DEAD_NOISE ? Math.max(divided, LEAST_NOISE) : 2 * DEAD_NOISE);
  }
}

/** A user's unit cancels. What is made of a dead tone does not matter. */
function normaliseSelfGain(batch: Batch, rateScale: Float64Array, into: Float32Array): Float32Array {
  const { scenarios, tones, users, gap, selfGain } = batch;
  for (let row = 0, i = 0; row < scenarios * tones; row++) {
    for (let n = 0, user = Math.floor(row / tones) * users; n < users; n++, user++, i++) {
      into[i] = Math.min((selfGain![i] / directGain(batch, i)) * gap * rateScale[user], MOST_CROSS);
    }
  }
  return into;
}

export function prepareUpload(host: Host, batch: Batch, scales: UserScales, shaping: Shaping): Upload {
  const { scenarios, tones, users, paths, gap } = batch;
  const { unit, rateScale } = scales;
  const noiseScale = unit.map((watts, user) => (gap * rateScale[user]) / watts);
  const maskScale = unit.map((watts) => (watts > 0 ? Math.min(1 / watts, Number.MAX_VALUE) : 0));
  const upload: Upload = {
    ...{ scenarios, tones, users, paths },
    maxSinr: maxSinrOf(batch) < MOST_SINR ? maxSinrOf(batch) : 0,
    scales: packScales(batch, scales, noiseScale),
    bounds: host.arena.float32(2 * batch.noise.length),
    selfGain: batch.selfGain && normaliseSelfGain(batch, rateScale, host.arena.float32(batch.noise.length)),
    gains: batch.pathGain,
  };

  let used = noiseScale;
  if (paths) {
    const [layout, pathExponents] = [new Layout({ users, paths }, shaping), pathExponentsOf(batch, paths)];
    const logs = host.arena.float32((scenarios * layout.couplingBytes) / 4);
    const [places, unitLogs] = [new Uint32Array(logs.buffer, logs.byteOffset, logs.length), unit.map(Math.log2)];
    const packing = { batch: batch as Required<Batch>, layout, unitLogs, noiseScale, pathExponents, logs, places };
    for (let b = 0; b < scenarios; b++) for (let n = 0; n < 4 * layout.quads; n++) packReceiver(packing, b, n);
    upload.factors = { pathExponents, couplings: logs };
    used = noiseScale.map((scale, user) => {
      const exponent = pathExponents[Math.floor(user / users) * paths + directPlace(batch, user)];
      return scale / (batch.coupling![user * users + (user % users)] * 2 ** exponent);
    });
  }
  if (!host.scaleBounds(batch, { noiseScale: used, maskScale }, upload.bounds)) {
    divideNoise(batch, noiseScale, used, upload.bounds);
  }
  return upload;
}
