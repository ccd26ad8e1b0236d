// Sends an upload to the device, where shaders/normalise.wgsl turns it into rows, and learns what was found in it.
import type { FloatTensor } from '../../model/arrays.js';
import type { Deadline } from '../../model/stop.js';
import { Overdue, TooLarge } from '../device.js';
import type { Gains } from './gains.js';
import { VECTOR_BYTES } from './layout.js';
import { bufferOf, run, type Setting } from './setting.js';
import { MOST_PLANES, type Upload } from './upload.js';

export interface Findings {
  isSuspect: boolean;
  smooth: Uint8Array;
  waitedMs: number;
}

/** The device normalises one piece while the host copies the next. */
const PIECE_BYTES = 2 ** 24;
/** Plane in shaders/normalise.wgsl. */
const PLANE_WORDS = 5;
const HEADER_BYTES = 4 * PLANE_WORDS * MOST_PLANES;

/** Upload in shaders/normalise.wgsl, for rows that are whole scenarios or lie within one. */
function pieceOf(planes: FloatTensor[], tones: number, firstRow: number, endRow: number): ArrayBufferView[] {
  const header = new Int32Array(HEADER_BYTES / 4);
  let words = 0;
  const parts = planes.map(({ shape, data }, i) => {
    const strides = [shape[1] * shape[2], shape[2], 1].map((stride, axis) => (shape[axis] > 1 ? stride : 0));
    const placeOf = (row: number): number => Math.floor(row / tones) * strides[0] + (row % tones) * strides[1];
    const [part, size] = [data.subarray(placeOf(firstRow), placeOf(endRow - 1) + shape[2]), data.BYTES_PER_ELEMENT / 4];
    header.set([words - size * placeOf(firstRow), ...strides.map((stride) => size * stride), size], PLANE_WORDS * i);
    words += size * part.length;
    return part;
  });
  return [header, ...parts];
}

/** The end of such a piece of up to `most` rows. */
function endOfPiece(firstRow: number, most: number, tones: number): number {
  const isInScenario = firstRow % tones > 0 || most < tones;
  return firstRow + (isInScenario ? Math.min(most, tones - (firstRow % tones)) : most - (most % tones));
}

function findSmooth(setting: Setting, gains: Gains, sample: Uint32Array, findings: GPUBuffer): void {
  const { lane, scenarios } = setting;
  const job = { tones: gains.tones, count: sample.length / 4 };
  const count = 2 * job.count * scenarios;
  const own = { sample: bufferOf(setting, sample), sampled: lane.take(count * VECTOR_BYTES) };
  const buffers = { ...own, findings, bounds: gains.bounds.buffer, cross: gains.cross[0].buffer };
  for (const { buffer, rows } of gains.cross) {
    run(setting, 'collectSample', [buffers, { cross: buffer }], [job, rows], { count, work: 16 * count });
  }
  run(setting, 'judgeSample', [buffers], [job], { count: scenarios, work: 4 * count });
  lane.give(own.sample, own.sampled);
}

/** Fills `gains`, which has all tones. It waits for the device once, and whenever the staging buffers are all in use. */
export async function normalise(
  setting: Setting,
  gains: Gains,
  upload: Upload,
  sample: Uint32Array,
  deadline: Deadline,
): Promise<Findings> {
  const { queue, lane, layout, scenarios, threads } = setting;
  const { tones, users, planes } = upload;
  const { bindingBytes } = queue.tuning;
  const allRows = scenarios * tones;
  const rowBytes = planes.reduce((sum, { shape, data }) => sum + shape[2] * data.BYTES_PER_ELEMENT, 0);
  if (HEADER_BYTES + rowBytes > bindingBytes) throw new TooLarge(`the gains of ${users} users on one tone`, 0);
  const fitting = Math.floor((Math.min(PIECE_BYTES, bindingBytes) - HEADER_BYTES) / rowBytes);
  // Pieces of one size go through the same staging buffers.
  const unit = fitting < tones ? 1 : tones;
  const pieces = Math.ceil(allRows / unit / Math.max(1, Math.floor(fitting / unit)));
  const mostRows = unit * Math.ceil(allRows / unit / pieces);
  const own = {
    scales: bufferOf(setting, upload.scales),
    pathExponents: bufferOf(setting, upload.factors?.pathExponents ?? new Int32Array(1)),
    findings: bufferOf(setting, new Uint32Array(1 + scenarios)),
    upload: lane.take(HEADER_BYTES + mostRows * rowBytes),
  };
  if (upload.factors) await queue.stage(setting.couplings, [upload.factors.couplings], threads, deadline);
  for (const { buffer, rows } of gains.cross) {
    const buffers = { ...own, cross: buffer, bounds: gains.bounds.buffer };
    for (let place = rows.firstRow, end; place < rows.endRow; place = end) {
      const most = Math.min(mostRows, rows.endRow - place);
      const count = (end = endOfPiece(place, most, tones)) - place;
      await queue.stage(own.upload, pieceOf(planes, tones, place, end), threads, deadline);
      const items = { count: layout.cells(count, layout.quads), work: (count * rowBytes) / 2 };
      run(setting, 'normalise', [buffers], [rows, { tones, place, count }], items);
      await deadline.breathe();
      if (end < allRows && deadline.reason()) throw new Overdue();
    }
  }
  if (sample.length > 0) findSmooth(setting, gains, sample, own.findings);
  const found = queue.download(own.findings, 4 * (1 + scenarios), (data) => new Uint8Array(new Uint32Array(data)));
  lane.give(...Object.values(own));
  const since = performance.now();
  const findings = await queue.wait(found, deadline);
  return { isSuspect: findings[0] > 0, smooth: findings.slice(1), waitedMs: performance.now() - since };
}
