import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { referenceBackend } from '../../src/backends/reference/index.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { openBackend } from './devices.js';
import { climb, distance, randomChunk, randomLanes, roundsFor } from './lanes.js';

/** GPUBufferUsage.STORAGE. */
const STORAGE = 0x80;

/** Few blocks to an invocation make teams of few users, and kernels that compile quickly. */
const SMALL_TEAMS = { mostHeld: 2 };

let own;
beforeAll(async () => void (own = await openWebGpu({ tuning: SMALL_TEAMS })));
afterAll(() => own.dispose());
afterEach(() => vi.restoreAllMocks());

/** Another backend on the same device, which has the compiled kernels at hand. */
const tuned = (tuning) => openBackend({ device: own.gpuDevice, tuning: { ...SMALL_TEAMS, ...tuning } });

async function expectReference(backend, problem, lanes, rounds) {
  const found = await climb(backend, problem, lanes, rounds);
  const expected = await climb(referenceBackend, problem, lanes, rounds);
  for (const name of ['power', 'value', 'interference', 'price']) {
    expect(distance(found[name], expected[name]), name).toBeLessThan(2e-5);
  }
  expect([found.rounds, found.converged]).toEqual([expected.rounds, expected.converged]);
  return found;
}

describe('a round is that of the reference', () => {
  test.each([
    ['an invocation to a pair', { users: 7 }],
    ['a team with idle slots', { users: 19 }],
    ['a team larger than a subgroup of four, under a cap', { users: 37, maxSinr: 4 }],
    ['a team without subgroups', { users: 19 }, { subgroupSize: 1 }],
  ])('with %s', async (_, shape, tuning) => {
    const problem = randomChunk({ scenarios: 3, tones: 21, ...shape });
    const lanes = randomLanes(problem, { starts: 2, every: 2 });
    const rounds = [...roundsFor(lanes, 3), ...roundsFor(lanes, 2, { approximations: 3, ceiling: 1.5 })];
    await expectReference(tuning ? await tuned(tuning) : own, problem, lanes, rounds);
  });

  test.each([7, 19])('when the dominant disturber of %i users goes quiet', async (users) => {
    const problem = randomChunk({ tones: 6, users });
    const lanes = randomLanes(problem);
    for (let row = 0; row < problem.noise.length; row++) if (row % users !== 1) problem.cross[row * users + 1] = 1e8;
    lanes.weight[1] = 0;
    lanes.exact[1] = 0;
    const { power } = await expectReference(own, problem, lanes, roundsFor(lanes, 1));
    expect(power.filter((_, i) => i % users === 1)).toEqual(new Float32Array(6));
  });

  test.each([7, 19])('as lanes of %i users freeze one after another', async (users) => {
    const problem = randomChunk({ scenarios: 12, tones: 8, users });
    const lanes = randomLanes(problem);
    const { rounds } = await expectReference(own, problem, lanes, roundsFor(lanes, 12, { tolerance: 3e-3 }));
    expect(new Set(rounds).size).toBeGreaterThan(2);
  });

  test('from float64 and from shared memory', async () => {
    const problem = randomChunk({ tones: 5, users: 7 });
    const lanes = randomLanes(problem);
    const cross = new Float32Array(new SharedArrayBuffer(problem.cross.byteLength));
    cross.set(problem.cross);
    const given = { ...problem, cross, noise: Float64Array.from(problem.noise) };
    await expectReference(own, given, lanes, roundsFor(lanes, 2));
  });
});

describe.each([7, 19])('the lanes of %i users are bit-identical', (users) => {
  const problem = randomChunk({ scenarios: 3, tones: 15, users });
  const lanes = randomLanes(problem, { starts: 8 });
  const rounds = roundsFor(lanes, 5, { tolerance: 2e-2 });
  const whole = () => climb(own, problem, lanes, rounds);

  test('alone', async () => {
    const part = (array, count, index) =>
      array.slice((index * array.length) / count, ((index + 1) * array.length) / count);
    const slice = (arrays, names, count, index) => ({
      ...arrays,
      ...Object.fromEntries(names.map((name) => [name, part(arrays[name], count, index)])),
    });
    const scenario = { ...slice(problem, ['cross', 'noise', 'mask'], 3, 2), scenarios: 1 };
    const lane = { ...slice(lanes, ['weight', 'exact', 'power', 'spare'], 24, 17), scenario: Uint32Array.of(0) };
    const together = await whole();
    expect(await climb(own, scenario, lane, rounds)).toEqual(slice(together, Object.keys(together), 24, 17));
  });

  test('however the rounds are divided between calls and submits', async () => {
    expect(await climb(await tuned({ submitGains: 10000 }), problem, lanes, rounds, 3)).toEqual(await whole());
  });

  test('with gains and lanes split over small bindings', async () => {
    const bindingBytes = Math.floor(problem.cross.byteLength / 2.1);
    const expected = await whole();
    const split = await tuned({ bindingBytes });
    const created = vi.spyOn(own.gpuDevice, 'createBuffer');
    expect(await climb(split, problem, lanes, rounds)).toEqual(expected);
    const sizes = created.mock.calls.flatMap(([{ size, usage }]) => (usage & STORAGE ? size : []));
    expect(Math.min(problem.cross.byteLength, 3 * lanes.power.byteLength)).toBeGreaterThan(2 * bindingBytes);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(bindingBytes);
  });
});

test('rounds go in one submit until they are long, and later ascents allocate nothing', async () => {
  const submit = vi.spyOn(own.gpuDevice.queue, 'submit');
  const createBuffer = vi.spyOn(own.gpuDevice, 'createBuffer');
  const problem = randomChunk({ scenarios: 8, tones: 32, users: 7 });
  const lanes = randomLanes(problem);
  const secondAscent = async (tuning) => {
    const backend = await tuned(tuning);
    await climb(backend, problem, lanes, roundsFor(lanes, 10, { tolerance: 0 }));
    vi.clearAllMocks();
    await climb(backend, problem, lanes, roundsFor(lanes, 10, { tolerance: 0 }));
    return { submit: submit.mock.calls.length, createBuffer: createBuffer.mock.calls.length };
  };
  // One each to load, open, advance and read.
  expect(await secondAscent({})).toEqual({ submit: 4, createBuffer: 0 });
  expect((await secondAscent({ submitGains: problem.cross.length })).submit).toBeGreaterThan(13);
});
