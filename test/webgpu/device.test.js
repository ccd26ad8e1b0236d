// The backend in the shapes that a GPU gets. All tests share a device, because compiling is most of their time.
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { referenceHost } from '../../src/backends/reference/host.js';
import { drawCase } from '../../src/benchmark/workloads.js';
import { ENGINES, everyOperation, randomPower, withChunk } from '../support/chunks.js';
import { brokenPromises, flatSpectra, list, objectiveOf, pick, randomProblem } from '../support/problems.js';
import { intercept, openBackend, requestDevice, solverOn } from './devices.js';
import { countTraffic, disguise, logRounds, onMap, queueOf, trafficOf } from './traffic.js';
import { departures } from '../support/twins.js';

/** GPUBufferUsage.STORAGE. */
const STORAGE = 0x80;

let device;
beforeAll(async () => void (device = disguise(await requestDevice())));
afterAll(() => device.destroy());

const engineOf = async (tuning) => ({ host: referenceHost, backend: await openBackend({ device, tuning }) });
const operations = async (problem, tuning) =>
  withChunk(await engineOf(tuning), problem, { coarseTones: 7 }, everyOperation);
const bitsOf = ({ power }) => Buffer.from(power.buffer, power.byteOffset, power.byteLength).toString('hex');

describe.each([
  ['an invocation to a pair', 7],
  ['a team with an idle slot', 25],
])('with %s', (_, users) => {
  const problem = randomProblem(users, { scenarios: 3, tones: 21, users, coupling: 1e-3, isSmooth: true });

  test('each operation is that of the reference', async () => {
    const defined = await withChunk(await ENGINES.reference(), problem, { coarseTones: 7 }, everyOperation);
    expect(departures(await operations(problem), defined)).toEqual([]);
  });

  test('a dominant disturber that goes quiet leaves no rounding behind', async () => {
    const loud = structuredClone(pick(problem, [0]));
    for (const tone of loud.gain[0]) tone.forEach((row, n) => n !== 1 && (row[1] = 100));
    loud.weight[0][1] = 0;
    const afterRound = async ({ fitted, ascend, power }, one = fitted(1)) => (await ascend(one, 1), power(one));
    const [ours, defined] = [
      await withChunk(await engineOf(), loud, {}, afterRound),
      await withChunk(await ENGINES.reference(), loud, {}, afterRound),
    ];
    expect(departures({ power: ours }, { power: defined })).toEqual([]);
  });

  test('no bit changes when work is cut into small dispatches, or gains into small bindings', async () => {
    const whole = await operations(problem);
    expect(await operations(problem, { gainsPerMs: 20 })).toEqual(whole);
    expect(await operations(problem, { mostWorkgroups: 1 })).toEqual(whole);
    const ascended = async (given, tuning) =>
      withChunk(await engineOf(tuning), given, { coarseTones: 7 }, async ({ chunk, level, coarse, ...tools }) => {
        const [thin, best] = [tools.fitted(1, coarse), chunk.create(level, 1)];
        await tools.ascend(thin, 2);
        chunk.refine(thin, best);
        chunk.fit(best);
        await tools.ascend(best, 5);
        chunk.respond(best, 'water-fill');
        await chunk.fillInTurn(best, 0);
        return [chunk.smooth, await tools.power(best)];
      });
    const quads = Math.ceil(users / 4);
    for (const [given, rows] of [
      [pick(problem, [1]), 32],
      [problem, 64],
    ]) {
      const bindingBytes = rows * (3 * quads + 1) * 16;
      expect(4 * given.gain.flat(3).length).toBeGreaterThan(bindingBytes);
      expect(await ascended(given, { bindingBytes })).toEqual(await ascended(given));
    }
  });
});

test('float32 gains are normalised whatever their range, and one scenario has no say in another', async () => {
  const problem = randomProblem(2, { scenarios: 4, tones: 6, users: 3 });
  // The gains of the second are denormal, and float32 cannot hold the scaled noise of the second or the third.
  const factors = [1, 2 ** -110, 2 ** -100, 2 ** 140];
  const data = Float32Array.from(problem.gain.flatMap((tones, b) => tones.flat(2).map((gain) => gain * factors[b])));
  const noise = problem.noise.map((tones, b) => tones.map((row) => row.map((watts) => watts * factors[b])));
  const extreme = { ...problem, noise, gain: { shape: [4, 6, 3, 3], data } };
  const natsOf = async (engine, given) =>
    withChunk(engine, given, {}, async ({ chunk, fitted }) => [...(await chunk.rates(fitted(1))).nats]);
  const ours = await natsOf(await engineOf(), extreme);
  const defined = await natsOf(await ENGINES.reference(), extreme);
  expect(ours.map((nats, i) => nats / defined[i])).toEqual(list(12, () => expect.closeTo(1, 5)));
  const first = { ...pick(problem, [0]), gain: { shape: [1, 6, 3, 3], data: data.subarray(0, 54) } };
  expect(await natsOf(await engineOf(), first)).toEqual(ours.slice(0, 3));
});

test.each([
  ['pieces of whole scenarios', 2 ** 20],
  ['pieces of one', 7000],
])('noise, masks and self-interference may be stated at any shape and precision, in %s', async (_, bindingBytes) => {
  const problem = randomProblem(3, { scenarios: 2, tones: 16, users: 9 });
  const shapes = [
    [2, 16, 9],
    [1, 16, 9],
    [2, 1, 9],
    [2, 16, 1],
    [1, 1, 1],
  ];
  const natsOf = async (engine, given) =>
    withChunk(engine, given, {}, async ({ chunk, fitted }) => ({ nats: [...(await chunk.rates(fitted(2))).nats] }));
  for (const turn of shapes.keys()) {
    const stated = (place, scale) => {
      const [shape, Floats] = [
        shapes[(turn + place) % shapes.length],
        (turn + place) % 2 ? Float32Array : Float64Array,
      ];
      const data = Floats.from(randomPower(place, shape[0] * shape[1] * shape[2]), (own) => scale * (own + 0.1));
      return { shape, data };
    };
    const given = { ...problem, budget: 16, noise: stated(1, 0.01), mask: stated(2, 1), selfGain: stated(3, 0.01) };
    if (given.mask.data.length > 1) given.mask.data[1] = Infinity;
    const [ours, defined] = [await engineOf({ bindingBytes }), await ENGINES.reference()];
    expect(departures(await natsOf(ours, given), await natsOf(defined, given))).toEqual([]);
  }
});

describe('traffic', () => {
  const binders = drawCase({ workload: 'adsl', scenarios: 8, tones: 224, users: 8 });

  test('8 binders cost a wait for each effort and two more, and their powers are read once', async () => {
    const [count, solver, problem] = [countTraffic(device), await solverOn(device), await binders];
    const { waits, readback } = await trafficOf(count, () => solver.solve(problem));
    expect(waits).toBeLessThanOrEqual(4);
    expect(readback).toBeLessThan(1.2);
  });

  test('a device whose every mapAsync takes 100 ms is not taken for a slow one', async () => {
    const [count, solver, problem] = [countTraffic(device, 100), await solverOn(device), await binders];
    for (const options of [{}, { deadlineMs: 1500 }]) {
      const { waits, result } = await trafficOf(count, () => solver.solve(problem, { effort: 'fast', ...options }));
      expect([waits, new Set(result.status)]).toEqual([3, new Set(['converged'])]);
    }
  });

  test.each([0, 100])('bandwidth is measured without the %i ms that an answer takes', async (answerMs) => {
    // Each copy of 64 KiB takes 0.1 ms of a clock that moves for nothing else.
    let now = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    onMap(device, (mapped) => mapped.then(() => void (now += answerMs)));
    intercept(device, 'createCommandEncoder', (create) => {
      const encoder = create();
      const pass = { setPipeline() {}, setBindGroup() {}, end() {}, dispatchWorkgroups: () => (now += 0.1) };
      return Object.assign(encoder, { beginComputePass: () => pass });
    });
    const backend = await openBackend({ device, tuning: { chunkBytes: 2 ** 17 } });
    expect((await backend.measureBandwidth()) / ((2 * 2 ** 16) / 1e-4)).toBeCloseTo(1, 6);
  });

  const untilConverged = (shape, work) => async () => {
    const [log, count] = [logRounds(device), countTraffic(device)];
    await withChunk(
      await engineOf(),
      randomProblem(1, { users: 7, ...shape }),
      {},
      async ({ chunk, fitted, ascend }) => {
        const [one, before] = [fitted(1), count.waits];
        await ascend(one, 100, { untested: 0, tolerance: 1e-2 });
        const waits = count.waits - before;
        work({ log, waits, needed: Math.max(...(await chunk.read(one)).rounds) });
      },
    );
  };

  test(
    'an ascent of candidates that fit a workgroup is one dispatch, and no wait',
    untilConverged({ scenarios: 9, tones: 32 }, ({ log, waits, needed }) => {
      expect([log.map(({ invocations }) => invocations), waits]).toEqual([[192], 0]);
      expect(needed).toBeGreaterThan(1);
    }),
  );

  test(
    'one of larger candidates is not queued far beyond its end',
    untilConverged({ scenarios: 2, tones: 600 }, ({ log, waits, needed }) => {
      expect([log.length, waits]).toEqual(needed <= 6 ? [6, 1] : [18, 2]);
    }),
  );

  test('a warm solver makes no storage buffer and no bind group', async () => {
    const [solver, problem, made] = [await solverOn(device), randomProblem(1, { scenarios: 1, tones: 8 }), []];
    await solver.solve(problem, { effort: 'fast' });
    await solver.solve(problem, { effort: 'fast' });
    intercept(device, 'createBindGroup', (create, wanted) => (made.push(wanted), create(wanted)));
    intercept(
      device,
      'createBuffer',
      (create, wanted) => (wanted.usage & STORAGE && made.push(wanted), create(wanted)),
    );
    await solver.solve(problem, { effort: 'fast' });
    expect(made).toEqual([]);
  });

  test('large uploads go through the same few mapped buffers', async () => {
    const [made, engine, problem] = [[], await engineOf(), await binders];
    intercept(device, 'createBuffer', (create, wanted) => (made.push(wanted), create(wanted)));
    await withChunk(engine, problem, {}, () => {});
    expect(made.splice(0).some(({ mappedAtCreation }) => mappedAtCreation)).toBe(true);
    await engine.backend.settle();
    await withChunk(engine, problem, {}, () => {});
    expect(made.filter(({ mappedAtCreation }) => mappedAtCreation)).toEqual([]);
  });
});

describe('mishaps', () => {
  const problem = randomProblem(1, { scenarios: 4, tones: 8 });
  const FAST = { effort: 'fast' };

  test('whichever allocation fails, the call goes on in smaller chunks to the same bits', async () => {
    let untilFailure = Infinity;
    intercept(device, 'createBuffer', (create, wanted) =>
      create(untilFailure-- === 0 ? { ...wanted, size: 2 ** 40 } : wanted),
    );
    const expected = bitsOf(await (await solverOn(device)).solve(problem, FAST));
    for (const place of [0, 3, 6, 9, 12, 15]) {
      const solver = await solverOn(device);
      untilFailure = place;
      expect(bitsOf(await solver.solve(problem, FAST))).toBe(expected);
      expect(solver.warnings).toEqual([expect.stringMatching(/^WebGPU failed.*smaller chunks/)]);
    }
  });

  test('chunks are sized for smooth scenarios, and others begin again once in smaller ones, to the same bits', async () => {
    const shape = { scenarios: 4, tones: 192, users: 7, coupling: 1e-4 };
    const [smooth, rough] = [true, false].map((isSmooth) => randomProblem(1, { ...shape, isSmooth }));
    const expected = bitsOf(await (await solverOn(device)).solve(rough));
    const solver = await solverOn(device, { threads: 1, gpuMemory: 2 ** 21 });
    const chunksOf = async (given) => {
      const sizes = [];
      await solver.stream(given, ({ scenarios }) => void sizes.push(scenarios));
      return sizes.length;
    };
    const few = await chunksOf(smooth);
    expect([bitsOf(await solver.solve(rough)), solver.warnings]).toEqual([expected, []]);
    expect(await chunksOf(smooth)).toBeGreaterThan(few);
  });

  test('an abort is heard before the rounds are all queued', async () => {
    const stop = new AbortController();
    const solver = await solverOn(device);
    let submits = 0;
    intercept(queueOf(device), 'submit', (submit, commands) => (submit(commands), ++submits === 8 && stop.abort()));
    const result = await solver.solve(problem, { effort: 'thorough', signal: stop.signal });
    expect([new Set(result.status), brokenPromises(problem, result)]).toEqual([new Set(['aborted']), []]);
    expect(submits).toBeLessThan(20);
  });

  test('a deadline cuts the search short, at a feasible point above the start', async () => {
    // The clock moves a millisecond for each submit, and for nothing else.
    let now = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    intercept(queueOf(device), 'submit', (submit, commands) => (submit(commands), now++));
    const result = await (await solverOn(device)).solve(problem, { effort: 'thorough', deadlineMs: 50 });
    expect([new Set(result.status), brokenPromises(problem, result)]).toEqual([new Set(['deadline']), []]);
    expect(result.objective[3]).toBeGreaterThan(1.01 * objectiveOf(problem, flatSpectra(problem, 3), 3));
    expect(now).toBeLessThan(60);
  });

  test.each([
    ['deadline', () => ({ deadlineMs: 200 })],
    ['aborted', () => ({ signal: AbortSignal.timeout(200) })],
  ])('a device that never answers ends at the start, as %s', async (status, optionsOf) => {
    onMap(device, (mapped) => mapped.catch(() => {}).then(() => new Promise(() => {})));
    const result = await (await solverOn(device)).solve(problem, optionsOf());
    expect(new Set(result.status)).toEqual(new Set([status]));
    expect(result.objective[3]).toBeCloseTo(objectiveOf(problem, flatSpectra(problem, 3), 3), 6);
  });

  test('disposing frees every buffer', async () => {
    const live = new Set();
    intercept(device, 'createBuffer', (create, wanted) => {
      const buffer = create(wanted);
      intercept(buffer, 'destroy', (destroy) => (live.delete(buffer), destroy()));
      live.add(buffer);
      return buffer;
    });
    const solver = await solverOn(device);
    await solver.solve(problem, FAST);
    expect(live.size).toBeGreaterThan(0);
    await solver.dispose();
    expect(live.size).toBe(0);
  });

  test('what fits no binding is refused with the cure', async () => {
    const loading = withChunk(await engineOf({ bindingBytes: 300 }), problem, {}, () => {});
    await expect(loading).rejects.toThrow(/gains of 3 users on one tone do not fit.*simd/);
  });

  // This one comes last, since it ends the device.
  test('when the device is lost, the wait under way rejects, and so does every later call', async () => {
    const engine = await engineOf();
    await withChunk(engine, problem, {}, async ({ chunk, fitted, ascend }) => {
      const one = fitted(1);
      const reading = chunk.read(one);
      device.destroy();
      await expect(reading).rejects.toMatchObject({ name: 'BackendError' });
      await expect(ascend(fitted(1), 1)).rejects.toMatchObject({ name: 'BackendError' });
    });
    await expect(withChunk(engine, problem, {}, () => {})).rejects.toThrow(/^WebGPU failed/);
  });
});
