// Measurements of a device.
import type { Stop } from '../../model/stop.js';
import { Overdue, Unsuited } from '../device.js';
import { PROBES } from './kernels.js';
import { VECTOR_BYTES } from './layout.js';
import type { Queue } from './queue.js';
import { SURE_LOOP_TURNS } from './tuning.js';

/** More than the cache of most GPUs, with its copy. */
const MOST_COPIED_BYTES = 2 ** 27;

/** The copies take at least this long, and at least this many times as long as an answer does. */
const LEAST_MS = 25;
const LEAST_ANSWER_TIMES = 3;
/** Ends the measurement under a clock that stands still. */
const MOST_COPIES = 4 ** 6;

/**
 * The bytes that a kernel reads and writes in a second when it only copies. An answer may take any time, so the time of
 * one to no work at all is taken off.
 */
export async function measureBandwidth(queue: Queue, stop?: Stop): Promise<number> {
  const { chunkBytes, bindingBytes } = queue.tuning;
  const count = Math.floor(Math.min(chunkBytes / 2, bindingBytes, MOST_COPIED_BYTES) / VECTOR_BYTES);
  const kernel = await queue.wait(queue.compile(PROBES.copy), stop);
  const lane = queue.pool.openLane();
  const [source, result] = [0, 1].map(() => lane.take(count * VECTOR_BYTES));
  const launch = { kernel, buffers: [{ source, result }], job: [] };
  const timeCopies = async (copies: number): Promise<number> => {
    const started = performance.now();
    for (let i = 0; i < copies; i++) queue.dispatch(launch, { count, work: 4 * count });
    await queue.wait(queue.settle(), stop);
    return performance.now() - started;
  };
  try {
    await timeCopies(1);
    const answerMs = await timeCopies(0);
    for (let copies = 1; ; copies *= 4) {
      if (stop?.reason()) throw new Overdue();
      const ms = (await timeCopies(copies)) - answerMs;
      const isEnough = ms >= Math.max(LEAST_MS, LEAST_ANSWER_TIMES * answerMs) || copies === MOST_COPIES;
      if (isEnough) return (2 * count * VECTOR_BYTES * copies * 1000) / Math.max(ms, LEAST_MS);
    }
  } finally {
    lane.close();
  }
}

const cutsLoops = new WeakMap<GPUDevice, boolean>();

async function probeLoops(queue: Queue): Promise<boolean> {
  const kernel = await queue.compile(PROBES.loops);
  const lane = queue.pool.openLane();
  const [source, result] = [0, 1].map(() => lane.take(VECTOR_BYTES));
  const count = 2 * SURE_LOOP_TURNS;
  queue.dispatch({ kernel, buffers: [{ source, result }], job: [{ count }] }, { count: 1, work: count });
  lane.close();
  return queue.download(result, 4, (data) => new Uint32Array(data)[0] !== count);
}

/** Rejects if one invocation cannot take this many turns of its loops. Few jobs need so many that the device is asked. */
export async function requireLoops(queue: Queue, turns: number, what: string, stop: Stop): Promise<void> {
  if (turns <= SURE_LOOP_TURNS) return;
  if (!cutsLoops.has(queue.device)) cutsLoops.set(queue.device, await queue.wait(probeLoops(queue), stop));
  if (cutsLoops.get(queue.device)) {
    throw new Unsuited(`the WebGPU adapter cuts loops short, and cannot run ${what}`);
  }
}
