// Runs every kernel under Deno, whose WebGPU is wgpu, and prints as JSON where the results depart from the reference.
import { referenceHost as host } from '../../src/backends/reference/host.js';
import { referenceBackend } from '../../src/backends/reference/index.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { HARDWARE } from '../../src/backends/webgpu/tuning.js';
import { everyOperation, withChunk } from '../support/chunks.js';
import { factoredProblem, randomProblem } from '../support/problems.js';
import { departures } from '../support/twins.js';

/** One invocation to a pair, teams that hold two quads and three, and factored gains. */
const CASES = [
  { scenarios: 3, tones: 145, users: 7, isSmooth: true },
  { scenarios: 2, tones: 21, users: 19, maxBitsPerTone: 6, budgetMode: 'exact' },
  { scenarios: 1, tones: 7, users: 41 },
  { scenarios: 2, tones: 21, users: 13, paths: 9, selfGain: 1e-9 },
];

const backend = await openWebGpu({ tuning: HARDWARE });
const report = { device: backend.device, bytesPerSecond: await backend.measureBandwidth(), departures: [] };
for (const { maxBitsPerTone, budgetMode, selfGain, ...shape } of CASES) {
  const options = { ...shape, coupling: 1e-3 };
  const drawn = shape.paths ? factoredProblem(shape.users, options).factored : randomProblem(shape.users, options);
  const problem = { ...drawn, maxBitsPerTone, selfGain };
  const on = (own) => withChunk({ host, backend: own }, problem, { budgetMode, coarseTones: 7 }, everyOperation);
  report.departures.push(departures(await on(backend), await on(referenceBackend)));
}
backend.dispose();
console.log(JSON.stringify(report));
