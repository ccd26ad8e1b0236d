import { expect, test } from 'vitest';
import { referenceBackend } from '../../src/backends/reference/index.js';
import { runBenchmark } from '../../src/benchmark/index.js';
import { openBackend, plainDevice } from '../webgpu/devices.js';
import { climb, distance, randomChunk, randomLanes, roundsFor } from '../webgpu/lanes.js';

function repeated(array, times) {
  const whole = new array.constructor(Math.round(times * array.length));
  for (let at = 0; at < whole.length; at += array.length) whole.set(array.subarray(0, whole.length - at), at);
  return whole;
}

test('256 users on 2048 tones climb within the default binding limit', async () => {
  const device = await plainDevice();
  expect(device.limits.maxStorageBufferBindingSize).toBe(128 * 2 ** 20);
  const few = randomChunk({ tones: 7, users: 256 });
  const problem = { ...few, tones: 2048 };
  for (const name of ['cross', 'noise', 'mask']) problem[name] = repeated(few[name], 2048 / 7);
  const lanes = randomLanes(problem, { every: 31 });
  const rounds = roundsFor(lanes, 2);
  const found = await climb(await openBackend({ device }), problem, lanes, rounds);
  expect(distance(found.power, (await climb(referenceBackend, problem, lanes, rounds)).power)).toBeLessThan(1e-4);
});

test.each([
  ['this adapter', {}],
  ['hardware', { mostHeld: 3 }],
])('every size of team is right when tuned for %s', async (_, tuning) => {
  const backend = await openBackend({ tuning });
  for (const users of [1, 12, 13, 32, 33, 100, 257, 1030]) {
    const problem = randomChunk({ tones: 3, users, decades: 6 });
    const lanes = randomLanes(problem, { starts: 2 });
    const rounds = roundsFor(lanes, 2, { approximations: 2 });
    const [found, expected] = await Promise.all(
      [backend, referenceBackend].map((on) => climb(on, problem, lanes, rounds)),
    );
    expect(distance(found.value, expected.value), `${users} users`).toBeLessThan(1e-5);
    expect(distance(found.power, expected.power), `${users} users`).toBeLessThan(1e-3);
  }
});

test('more items than one dispatch may hold are all done', async () => {
  const problem = randomChunk({ tones: 1100, users: 1 });
  const one = randomLanes(problem);
  const repeat = (array) => repeated(array, 4000);
  const { tones, ...perLane } = one;
  const lanes = { tones, ...Object.fromEntries(Object.entries(perLane).map(([name, array]) => [name, repeat(array)])) };
  const backend = await openBackend({ tuning: { submitGains: 2 ** 30 } });
  const { value } = await climb(backend, problem, lanes, roundsFor(one, 1));
  expect(distance(value, repeat((await climb(referenceBackend, problem, one, roundsFor(one, 1))).value))).toBeLessThan(
    1e-5,
  );
});

test('the benchmark names the adapter, and every backend reaches the same objective', async () => {
  const { backends, rows } = await runBenchmark({ quick: true });
  const { device, isSoftware } = await openBackend();
  expect(backends).toMatchObject([
    { backend: 'webgpu', device, isSoftware },
    { backend: 'simd' },
    { backend: 'reference' },
  ]);
  for (const row of rows.filter(({ backend }) => backend === 'webgpu')) {
    expect(Math.min(row.kernelSeconds, row.transferSeconds, row.bandwidthShare)).toBeGreaterThan(0);
    const alike = rows.filter(({ series, workload }) => series === row.series && workload === row.workload);
    for (const { objective } of alike) expect(objective / row.objective).toBeCloseTo(1, 3);
  }
});
