// Measures the share of the host's CPU time that falls to the thread that owns the device. It needs Linux.
// Usage: node bench/gpu-owner.js PROBLEM.npz [EFFORT]
//
// The device is Dawn's null backend, which takes every command and runs none. So the owner's time is all that it would be
// on a GPU but for the driver's own, and the answers mean nothing.
import { readFileSync } from 'node:fs';
import { createSolver, openProblem } from 'fipdb/node';
import { create } from 'webgpu';

const [path, effort = 'normal'] = process.argv.slice(2);
const RUNS = 4;
const MAP_READ = 1;

// Dawn polls through setImmediate without rest, which is waiting rather than work.
const immediate = setImmediate;
globalThis.setImmediate = (then, ...args) => (then.length === 0 ? setTimeout(then, 1) : immediate(then, ...args));

function cpuMs() {
  const { user, system } = process.cpuUsage();
  return { all: (user + system) / 1e3, owner: parseInt(readFileSync('/proc/thread-self/schedstat', 'latin1')) / 1e6 };
}

globalThis.dawn = create(['backend=null']);
const adapter = await globalThis.dawn.requestAdapter();
const requiredLimits = { maxBufferSize: adapter.limits.maxBufferSize };
const device = await adapter.requestDevice({ requiredLimits });
// What is read back is 0 rather than whatever was in memory: valid gains, a direct search, and ascents that end at once.
const createBuffer = device.createBuffer.bind(device);
device.createBuffer = (wanted) => {
  const buffer = createBuffer(wanted);
  let zeros = new ArrayBuffer(0);
  if (wanted.usage & MAP_READ)
    buffer.getMappedRange = (_, bytes) => (zeros = zeros.byteLength === bytes ? zeros : new ArrayBuffer(bytes));
  return buffer;
};

const solver = await createSolver({ backend: 'webgpu', device });
const { problem } = await openProblem(path);
let spent;
for (let run = 0; run < RUNS; run++) {
  const before = cpuMs();
  await solver.stream(problem, () => {}, { effort });
  const after = cpuMs();
  spent = { allMs: after.all - before.all, ownerMs: after.owner - before.owner };
}
await solver.dispose();
process.stdout.write(`${JSON.stringify({ ...spent, ownerShare: spent.ownerMs / spent.allMs })}\n`, () =>
  process.exit(0),
);
