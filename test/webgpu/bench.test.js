import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FULL_CASES } from '../../src/benchmark/cases.js';
import { Layout } from '../../src/backends/webgpu/layout.js';
import { HARDWARE } from '../../src/backends/webgpu/tuning.js';
import { runBenchmark } from '../../src/benchmark/index.js';
import { benchmarkTable } from '../../src/benchmark/table.js';
import { drawCase } from '../../src/benchmark/workloads.js';
import { shapeProblem } from '../../src/model/shape.js';
import { fipdb, scratchFolder } from '../support/cli.js';

const stored = JSON.parse(readFileSync(new URL('benchmark-v1.json', import.meta.url), 'utf8'));

test('fipdb bench prints a table, and writes JSON with every key of version 1', () => {
  const path = join(scratchFolder(), 'bench.json');
  const { status, stdout } = fipdb(['bench', '--quick', '--backend', 'simd', '--threads', '1', '-o', path]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^Workload +Backend .* Scenarios\/s +Kernel ms +Transfer ms +Bandwidth +Objective\nadsl +simd +8 /,
  );
  const written = JSON.parse(readFileSync(path, 'utf8'));
  expect(written).toMatchObject({ format: 'fipdb-benchmark', version: 1, isComplete: true });
  for (const part of [(all) => all, (all) => all.backends[0], (all) => all.rows[0]]) {
    expect(Object.keys(part(written))).toEqual(expect.arrayContaining(Object.keys(part(stored))));
  }
  expect(written.backends[0].device).toMatch(/^CPU, 1 thread, (AVX-512|AVX2|WebAssembly SIMD)/);
  for (const row of written.rows) {
    expect(row.scenariosPerSecond * row.seconds).toBeCloseTo(row.scenarios);
    expect(Math.min(row.kernelSeconds, row.bandwidthShare, row.objective)).toBeGreaterThan(0);
  }
});

test('the table of a stored benchmark says what is software, left out or unfinished', () => {
  const { notes, rows } = benchmarkTable(stored);
  expect(notes.join('\n')).toMatch(/llvmpipe.*runs on the CPU.*Left out 1 case .* on webgpu.*stopped early/s);
  expect(rows).toEqual([['adsl', 'webgpu', '8', '224', '32', '640', '30.0', '12.5', '10%', '9006.4']]);
});

test('a stopped benchmark has the rows so far', async () => {
  const stop = new AbortController();
  const options = { quick: true, backends: ['simd'], threads: 1, signal: stop.signal, onProgress: () => stop.abort() };
  expect(await runBenchmark(options)).toMatchObject({ isComplete: false, rows: [{ workload: 'adsl' }] });
});

test('an unknown backend is bad usage', () => {
  expect(fipdb(['bench', '--backend', 'simd,cuda'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Give any of/),
  });
});

test('every case is drawn at the size that it states', async () => {
  for (const { workload, tones, users } of FULL_CASES.filter((shape) => shape.users < 64)) {
    expect(shapeProblem(await drawCase({ workload, scenarios: 2, tones, users }))).toMatchObject({
      scenarios: 2,
      tones,
      users,
    });
  }
});

test('every size in the sweeps, and a batch of each workload, gives a round 30,000 invocations', () => {
  const fills = ({ scenarios, tones, users }) => (scenarios * tones * new Layout({ users }, HARDWARE).team) / 2 > 3e4;
  expect(FULL_CASES.filter((shape) => ['users', 'tones'].includes(shape.series) && !fills(shape))).toEqual([]);
  const batches = FULL_CASES.filter((shape) => shape.series === 'batch' && fills(shape));
  expect(batches.map(({ workload }) => workload)).toEqual(['adsl', 'vdsl', 'cell']);
});
