// A batch that is large enough has its host work done by worker threads, which use this thread's device.
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { drawCase } from '../../src/benchmark/workloads.js';
import { writeProblemFile } from '../../src/formats/node/problem-file.js';
import { createSolver } from '../../src/index.js';
import { fipdb, scratchFolder } from '../support/cli.js';
import { intercept, plainDevice } from './devices.js';

const OPTIONS = { effort: 'fast', maxRounds: 2 };

let problem;
beforeAll(async () => void (problem = await drawCase({ workload: 'adsl', scenarios: 6, tones: 8192, users: 4 })));

test('the result is that of one thread, also after a failed allocation, and an abort is heard', async () => {
  const device = await plainDevice();
  const warnings = [];
  const solverOn = (threads) =>
    createSolver({ backend: 'webgpu', device, threads, onWarning: (line) => warnings.push(line) });
  const [alone, fed] = [await solverOn(1), await solverOn(4)];
  const bytesOf = ({ power }) => Buffer.from(power.buffer);
  try {
    const expected = bytesOf(await alone.solve(problem, OPTIONS));
    let untilFailure = 12;
    intercept(device, 'createBuffer', (buffer) => (untilFailure-- === 0 ? [{ ...buffer, size: 2 ** 40 }] : undefined));
    expect(bytesOf(await fed.solve(problem, OPTIONS)).equals(expected)).toBe(true);
    expect(warnings).toEqual([expect.stringMatching(/^WebGPU failed.*smaller chunks/)]);

    expect(bytesOf(await fed.solve(problem, OPTIONS)).equals(expected)).toBe(true);
    expect(process.report.getReport().workers).toHaveLength(2);

    const stop = new AbortController();
    intercept(device.queue, 'submit', () => stop.abort());
    expect(new Set((await fed.solve(problem, { signal: stop.signal })).status)).toEqual(new Set(['aborted']));
  } finally {
    await Promise.all([alone.dispose(), fed.dispose()]);
  }
});

test('the command waits for its threads to start, and exits when it is done', () => {
  const path = join(scratchFolder(), 'batch.npz');
  writeProblemFile(path, problem);
  const { status, stdout } = fipdb(['solve', path, '--backend', 'webgpu', '--threads', '4', '--max-rounds', '1']);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/on webgpu/)]);
});
