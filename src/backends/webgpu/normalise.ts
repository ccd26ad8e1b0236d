// Sends an upload to the device, where shaders/normalise.wgsl turns it into rows, and learns what was found in it.
import type { Deadline } from '../../model/stop.js';
import { Overdue, TooLarge } from '../device.js';
import type { Gains } from './gains.js';
import { VECTOR_BYTES } from './layout.js';
import { bufferOf, run, type Setting } from './setting.js';
import type { Upload } from './upload.js';

export interface Findings {
  isSuspect: boolean;
  smooth: Uint8Array;
  waitedMs: number;
}

/** The device normalises one piece while the host copies the next. */
const PIECE_BYTES = 2 ** 22;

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
  const { queue, lane, layout, scenarios } = setting;
  const { tones, users, bounds, gains: given } = upload;
  const allRows = scenarios * tones;
  const [width, mode] = [given.length / allRows, given.BYTES_PER_ELEMENT / 4];
  const planes = [bounds, bounds.subarray(allRows * users), ...(upload.selfGain ? [upload.selfGain] : [])];
  const rowBytes = 4 * (planes.length * users + mode * width);
  if (rowBytes > queue.tuning.bindingBytes) throw new TooLarge(`the gains of ${users} users on one tone`, 0);
  const fitting = Math.floor(Math.min(PIECE_BYTES, queue.tuning.bindingBytes) / rowBytes);
  const mostRows = Math.max(1, Math.min(fitting, allRows));
  const own = {
    scales: bufferOf(setting, upload.scales),
    pathExponents: bufferOf(setting, upload.factors?.pathExponents ?? new Int32Array(1)),
    findings: bufferOf(setting, new Uint32Array(1 + scenarios)),
    upload: lane.take(mostRows * rowBytes),
  };
  try {
    if (upload.factors) await queue.stage(setting.couplings, [upload.factors.couplings], deadline);
    for (const { buffer, rows } of gains.cross) {
      const buffers = { ...own, cross: buffer, bounds: gains.bounds.buffer };
      for (let place = rows.firstRow; place < rows.endRow; place += mostRows) {
        const count = Math.min(mostRows, rows.endRow - place);
        const pieces = planes.map((plane) => plane.subarray(place * users, (place + count) * users));
        await queue.stage(own.upload, [...pieces, given.subarray(place * width, (place + count) * width)], deadline);
        const items = { count: layout.cells(count, layout.quads), work: (count * rowBytes) / 2 };
        run(setting, 'normalise', [buffers], [rows, { tones, place, count, mode }], items);
        await deadline.breathe();
        if (place + count < allRows && deadline.reason()) throw new Overdue();
      }
    }
    if (sample.length > 0) findSmooth(setting, gains, sample, own.findings);
    const found = queue.download(own.findings, 4 * (1 + scenarios), (data) => new Uint8Array(new Uint32Array(data)));
    const since = performance.now();
    const findings = await queue.wait(found, deadline);
    return { isSuspect: findings[0] > 0, smooth: findings.slice(1), waitedMs: performance.now() - since };
  } finally {
    lane.give(...Object.values(own));
  }
}
