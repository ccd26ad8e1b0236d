// Counts what a solve asks of a device.
import { onTestFinished, vi } from 'vitest';
import { WORKGROUP } from '../../src/backends/webgpu/tuning.js';
import { intercept } from './devices.js';

/** GPUMapMode.READ. */
const READ = 1;

/** Makes a software adapter pass for hardware, so that kernels and chunks take the shapes that a GPU gets. */
export function disguise(device) {
  const value = { vendor: 'stand-in', architecture: 'gpu', device: '', description: '', isFallbackAdapter: false };
  return Object.defineProperty(device, 'adapterInfo', { value });
}

/** The mapAsync of each new buffer returns what `answer` makes of the real one's promise, the number of bytes and the mode. */
export function onMap(device, answer) {
  intercept(device, 'createBuffer', (create, descriptor) => {
    const buffer = create(descriptor);
    const mapAsync = buffer.mapAsync.bind(buffer);
    buffer.mapAsync = (mode, offset, bytes) => answer(mapAsync(mode, offset, bytes), bytes ?? descriptor.size, mode);
    return buffer;
  });
}

/** Dawn makes a new object for each look at `queue`. */
export function queueOf(device) {
  return Object.defineProperty(device, 'queue', { value: device.queue }).queue;
}

/**
 * Counts bytes each way, and waits. Answers are held until the device owes no more and `answerMs` have passed, and then
 * all given at once, which is one wait. The clock moves only then, so to the solver the device's work takes no time.
 */
export function countTraffic(device, answerMs = 0) {
  const count = { waits: 0, uploaded: 0, readBack: 0 };
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => count.waits * answerMs);
  onTestFinished(() => clock.mockRestore());
  const held = [];
  let [owed, timer] = [0];
  const release = () => {
    count.waits++;
    for (const answer of held.splice(0)) answer();
  };
  const hold = (answer) => {
    held.push(answer);
    if (--owed === 0) timer = setTimeout(release, Math.max(3, answerMs));
  };
  onMap(device, (mapped, bytes, mode) => {
    count[mode === READ ? 'readBack' : 'uploaded'] += bytes;
    owed++;
    clearTimeout(timer);
    return mapped.finally(() => new Promise(hold));
  });
  intercept(queueOf(device), 'writeBuffer', (write, buffer, at, data, offset, bytes) => {
    count.uploaded += bytes;
    write(buffer, at, data, offset, bytes);
  });
  return count;
}

/** What one solve adds to `count`, with its result. Bytes are given over those of the float32 gains and powers. */
export async function trafficOf(count, solving) {
  const before = { ...count };
  const result = await solving();
  const powerBytes = 4 * result.power.length;
  return {
    result,
    waits: count.waits - before.waits,
    upload: (count.uploaded - before.uploaded) / (powerBytes * result.users),
    readback: (count.readBack - before.readBack) / powerBytes,
  };
}

/** Logs the dispatches of the kernels that run rounds: the label and the invocations of each. */
export function logRounds(device) {
  const log = [];
  intercept(device, 'createCommandEncoder', (create) => {
    const encoder = create();
    const begin = encoder.beginComputePass.bind(encoder);
    let pass, label;
    const watched = {
      setPipeline: (pipeline) => ((label = pipeline.label), pass.setPipeline(pipeline)),
      setBindGroup: (...args) => pass.setBindGroup(...args),
      dispatchWorkgroups(workgroups) {
        if (label.startsWith('ascend')) log.push({ label, invocations: WORKGROUP * workgroups });
        pass.dispatchWorkgroups(workgroups);
      },
      end: () => pass.end(),
    };
    return Object.assign(encoder, { beginComputePass: () => ((pass = begin()), watched) });
  });
  return log;
}
