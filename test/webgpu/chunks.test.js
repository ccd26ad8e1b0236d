// A batch of several chunks, which the calling thread feeds to the device.
import { expect, onTestFinished, test } from 'vitest';
import { drawCase } from '../../src/benchmark/workloads.js';
import { createSolver } from '../../src/index.js';
import { intercept, plainDevice } from './devices.js';

const OPTIONS = { effort: 'fast', maxRounds: 2 };

test('no worker starts, a failed allocation changes no bit, and an abort is heard', async () => {
  const problem = await drawCase({ workload: 'adsl', scenarios: 6, tones: 1024, users: 4 });
  const device = await plainDevice();
  const warnings = [];
  const solver = await createSolver({ backend: 'webgpu', device, onWarning: (line) => warnings.push(line) });
  onTestFinished(() => solver.dispose());
  const bytesOf = ({ power }) => Buffer.from(power.buffer);

  let untilFailure = 4;
  intercept(device, 'createBuffer', (buffer) => (untilFailure-- === 0 ? [{ ...buffer, size: 2 ** 40 }] : undefined));
  const recovered = bytesOf(await solver.solve(problem, OPTIONS));
  expect(warnings).toEqual([expect.stringMatching(/^WebGPU failed.*smaller chunks/)]);
  expect(bytesOf(await solver.solve(problem, OPTIONS)).equals(recovered)).toBe(true);
  expect(process.report.getReport().workers).toHaveLength(0);

  const stop = new AbortController();
  intercept(device.queue, 'submit', () => stop.abort());
  expect(new Set((await solver.solve(problem, { signal: stop.signal })).status)).toEqual(new Set(['aborted']));
});
