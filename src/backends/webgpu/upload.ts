// What the host makes of a batch for shaders/normalise.wgsl. It needs no device, so any thread can do it.
import type { FloatTensor } from '../../model/arrays.js';
import { asStated } from '../../model/batch.js';
import { maxSinrOf, type UserScales } from '../../model/scales.js';
import type { Batch, GainShape } from '../../model/types.js';
import type { Host } from '../host.js';
import { Layout, LOG_OF_ZERO, type Shaping } from './layout.js';

/** Plain data. Its large arrays are the batch's own or of the host's arena. */
export interface Upload extends GainShape {
  /** 0 if there is no cap on bits. */
  maxSinr: number;
  /** `scales` in shaders/normalise.wgsl. */
  scales: Float64Array;
  /**
   * As the caller gave them, each with three axes that broadcast: gains [B,K,N²] or paths [B,K,P], and then noise, masks
   * and any self-interference [B,K,N].
   */
  planes: FloatTensor[];
  factors?: {
    /** [B,P]. */
    pathExponents: Int32Array;
    /** Couplings in shaders/shared/factored.wgsl. */
    couplings: Float32Array;
  };
}

export const MOST_PLANES = 4;

/** A cap of 60 bits or more is none to float32. */
const MOST_SINR = 1e18;
const SCALES = 5;

const isPositive = (value: number): boolean => value > 0 && value < Infinity;
const exponentOf = (value: number): number => Math.min(Math.floor(Math.log2(value)), 1023);

function packScales(host: Host, batch: Batch, { unit, exact }: UserScales, noiseScale: Float64Array): Float64Array {
  const { users, budget, coupling, pathIndex } = batch;
  const scales = host.arena.float64(SCALES * unit.length);
  const words = new Uint32Array(scales.buffer, scales.byteOffset, 2 * scales.length);
  for (let user = 0, at = 0; user < unit.length; user++, at += SCALES) {
    const direct = user * users + (user % users);
    scales[at] = unit[user];
    scales[at + 1] = noiseScale[user];
    scales[at + 2] = coupling ? coupling[direct] : 1;
    scales[at + 3] = budget[user];
    words[2 * at + 8] = exact[user];
    words[2 * at + 9] = pathIndex ? pathIndex[direct] : (user % users) * (users + 1);
  }
  return scales;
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

function packFactors(
  host: Host,
  batch: Required<Batch>,
  unit: Float64Array,
  noiseScale: Float64Array,
  layout: Layout,
): Upload['factors'] {
  const pathExponents = pathExponentsOf(batch, batch.paths);
  const logs = host.arena.float32((batch.scenarios * layout.couplingBytes) / 4);
  const [places, unitLogs] = [new Uint32Array(logs.buffer, logs.byteOffset, logs.length), unit.map(Math.log2)];
  const packing = { batch, layout, unitLogs, noiseScale, pathExponents, logs, places };
  for (let b = 0; b < batch.scenarios; b++) for (let n = 0; n < 4 * layout.quads; n++) packReceiver(packing, b, n);
  return { pathExponents, couplings: logs };
}

export function prepareUpload(host: Host, batch: Batch, scales: UserScales, shaping: Shaping): Upload {
  const { scenarios, tones, users, paths, gap, noise, mask, selfGain } = batch;
  const { unit, rateScale } = scales;
  const noiseScale = unit.map((watts, user) => (gap * rateScale[user]) / watts);
  const gains = { shape: [scenarios, tones, paths ?? users ** 2], data: batch.pathGain };
  return {
    ...{ scenarios, tones, users, paths },
    maxSinr: maxSinrOf(batch) < MOST_SINR ? maxSinrOf(batch) : 0,
    scales: packScales(host, batch, scales, noiseScale),
    planes: [gains, ...[noise, mask, ...(selfGain ? [selfGain] : [])].map((values) => asStated(batch, values))],
    factors: paths
      ? packFactors(host, batch as Required<Batch>, unit, noiseScale, new Layout(batch, shaping))
      : undefined,
  };
}
