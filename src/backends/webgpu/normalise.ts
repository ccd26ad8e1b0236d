// Uploads a batch, which shaders/normalise.wgsl turns into rows, and learns what the device found in it.
import { DEAD_NOISE, fitsFloat32, LEAST_NOISE, MOST_CROSS } from '../../model/bounds.js';
import { writtenOut } from '../../model/gains.js';
import type { UserScales } from '../../model/scales.js';
import type { Deadline } from '../../model/stop.js';
import type { Batch, FloatArray } from '../../model/types.js';
import { Overdue } from '../device.js';
import type { Host } from '../host.js';
import { type Gains, run, type Setting } from './gains.js';
import { VECTOR_BYTES } from './layout.js';

export interface Findings {
  isSuspect: boolean;
  smooth: Uint8Array;
  waitedMs: number;
}

const UPLOAD_FLOATS = 2 ** 20;

/** The members of Scales in shaders/normalise.wgsl. */
const SCALES_FLOATS = 5;

/** Uploads pass through here, because Dawn takes no view of the host's shared memory. */
let scratch = new Float32Array(0);

/** Writes a fraction from 1 to 2 and a power of two. 0 and Infinity become 0. */
function putWide(value: number, into: Float32Array, at: number): void {
  if (!(value > 0 && value < Infinity)) return;
  const exponent = Math.min(Math.floor(Math.log2(value)), 1023);
  into[at] = value / 2 ** exponent;
  into[at + 1] = exponent;
}

/** What the host does to a batch before it is uploaded. */
class Preparation {
  /** Whether a gain that only the host has seen is invalid. */
  isSuspect = false;
  /** What multiplies each user's noise and each of its masks, [B,N]. */
  readonly noiseScale: Float64Array;
  readonly maskScale: Float64Array;
  private readonly gain: FloatArray;

  constructor(
    private readonly host: Host,
    private readonly batch: Batch,
    private readonly scales: UserScales,
  ) {
    this.gain = writtenOut(batch);
    this.noiseScale = scales.unit.map((unit, user) => (batch.gap * scales.rateScale[user]) / unit);
    this.maskScale = scales.unit.map((unit) => (unit > 0 ? Math.min(1 / unit, Number.MAX_VALUE) : 0));
  }

  userScales(): Float32Array {
    const { unit, exact } = this.scales;
    const packed = new Float32Array(SCALES_FLOATS * unit.length);
    for (let user = 0, at = 0; user < unit.length; user++, at += SCALES_FLOATS) {
      putWide(unit[user], packed, at);
      putWide(this.noiseScale[user], packed, at + 2);
      packed[at + 4] = exact[user];
    }
    return packed;
  }

  /** Normalises in float64 the gains at receiver `i` of [B,K,N], and returns its noise. */
  private normaliseReceiver(i: number, firstUser: number, n: number, into: Float32Array, at: number): number {
    const { users } = this.batch;
    const { gain } = this;
    const { unit } = this.scales;
    const scale = this.noiseScale[firstUser + n] / gain[i * users + n];
    for (let m = 0; m < users; m++) {
      const raw = gain[i * users + m];
      if (!(raw >= 0 && raw < Infinity)) this.isSuspect = true;
      const coupling = raw * unit[firstUser + m] * scale;
      into[at + m] = coupling < MOST_CROSS ? coupling : MOST_CROSS;
    }
    into[at + n] = 1;
    const noise = this.batch.noise[i] * scale;
    return noise < DEAD_NOISE ? Math.max(noise, LEAST_NOISE) : 2 * DEAD_NOISE;
  }

  /**
   * The gains, and then the noise and masks, of consecutive rows. They last until the next call. Gains stay as they are
   * unless they are float64, or float32 cannot hold the scaled noise of their receiver.
   */
  rows(first: number, count: number): Float32Array {
    const { tones, users, noise } = this.batch;
    const { gain } = this;
    const cells = count * users;
    if (scratch.length < cells * (users + 2)) scratch = new Float32Array(cells * (users + 2));
    const [copy, bounds] = [scratch.subarray(0, cells * users), scratch.subarray(cells * users, cells * (users + 2))];
    const raw = gain.subarray(first * users * users, (first + count) * users * users);
    const isInRange = this.host.scaleBounds(this.batch, this, first, bounds);
    const isSingle = raw instanceof Float32Array;
    if (isSingle) copy.set(raw);
    for (let at = 0; at < cells && !(isSingle && isInRange); at++) {
      const i = first * users + at;
      const [firstUser, n] = [Math.floor(i / (tones * users)) * users, i % users];
      const scaled = noise[i] * this.noiseScale[firstUser + n];
      if (isSingle && fitsFloat32(scaled)) continue;
      bounds[at] = -this.normaliseReceiver(i, firstUser, n, copy, at * users);
    }
    return scratch.subarray(0, cells * (users + 2));
  }
}

function findSmooth(setting: Setting, gains: Gains, sample: Uint32Array, findings: GPUBuffer): void {
  const { queue, scenarios } = setting;
  const job = { tones: gains.tones, count: sample.length / 4 };
  const count = 2 * job.count * scenarios;
  const own = { sample: queue.upload(sample), sampled: queue.pool.take('storage', count * VECTOR_BYTES) };
  const buffers = { ...own, findings, bounds: gains.bounds.buffer, cross: gains.cross[0].buffer };
  for (const { buffer, rows } of gains.cross) {
    run(setting, 'collectSample', { ...buffers, cross: buffer }, { ...job, ...rows }, { count, work: 16 * count });
  }
  run(setting, 'judgeSample', buffers, job, { count: scenarios, work: 4 * count });
  queue.pool.give(own.sample, own.sampled);
}

/** Fills `gains`, which has all tones. It waits for the device once, and once more for each chunk's worth of a larger scenario. */
export async function normalise(
  setting: Setting,
  gains: Gains,
  { host, batch, scales, sample }: { host: Host; batch: Batch; scales: UserScales; sample: Uint32Array },
  deadline: Deadline,
): Promise<Findings> {
  const { queue, layout, scenarios } = setting;
  const { tones, users } = batch;
  const preparation = new Preparation(host, batch, scales);
  const rowFloats = users * (users + 2);
  const fitting = Math.floor(Math.min(UPLOAD_FLOATS, queue.tuning.bindingBytes / 4) / rowFloats);
  const mostRows = Math.max(1, Math.min(fitting, scenarios * tones));
  const own = {
    scales: queue.upload(preparation.userScales()),
    findings: queue.upload(new Uint32Array(1 + scenarios)),
    upload: queue.pool.take('storage', 4 * mostRows * rowFloats),
  };
  try {
    // The driver keeps a copy of whatever the device has yet to take.
    let bytesAhead = 0;
    for (const { buffer, rows } of gains.cross) {
      const buffers = { ...own, cross: buffer, bounds: gains.bounds.buffer };
      for (let place = rows.firstRow; place < rows.endRow; place += mostRows) {
        const count = Math.min(mostRows, rows.endRow - place);
        queue.write(own.upload, preparation.rows(place, count));
        const items = { count: layout.cells(count, layout.quads), work: 2 * count * rowFloats };
        run(setting, 'normalise', buffers, { ...rows, tones, place, count }, items);
        if ((bytesAhead += 4 * count * rowFloats) > queue.tuning.chunkBytes) {
          bytesAhead = 0;
          await queue.wait(queue.settle(), deadline);
        }
        await deadline.breathe();
        if (place + count < scenarios * tones && deadline.reason()) throw new Overdue();
      }
    }
    if (sample.length > 0) findSmooth(setting, gains, sample, own.findings);
    const found = queue.download(own.findings, 4 * (1 + scenarios), (data) => new Uint8Array(new Uint32Array(data)));
    const since = performance.now();
    const findings = await queue.wait(found, deadline);
    return {
      isSuspect: preparation.isSuspect || findings[0] > 0,
      smooth: findings.slice(1),
      waitedMs: performance.now() - since,
    };
  } finally {
    queue.pool.give(...Object.values(own));
  }
}
