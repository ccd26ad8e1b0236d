import { expect, test } from 'vitest';
import { BackendError } from '../../src/problem/errors.js';
import { intercept, openBackend, plainDevice } from './devices.js';
import { climb, randomChunk, randomLanes, roundsFor } from './lanes.js';

const problem = randomChunk({ scenarios: 2, tones: 8, users: 3 });
const lanes = randomLanes(problem);
const rounds = roundsFor(lanes, 2);

test('after the device is lost every call rejects, and so does one that was under way', async () => {
  const backend = await openBackend();
  const chunk = await backend.load(problem);
  const ascent = await chunk.open(lanes);
  const advancing = ascent.advance(rounds);
  backend.gpuDevice.destroy();
  await expect(advancing).rejects.toThrow(BackendError);

  await backend.gpuDevice.lost;
  for (const call of [
    () => backend.load(problem),
    () => chunk.open(lanes),
    () => ascent.advance(rounds),
    () => ascent.read('value'),
  ]) {
    await expect(call()).rejects.toMatchObject({ name: 'BackendError', message: expect.stringMatching(/was lost/) });
  }
  ascent.release();
  chunk.release();
});

test('whichever allocation fails, the call rejects and the next one is sound', async () => {
  const device = await plainDevice();
  let untilFailure = Infinity;
  intercept(device, 'createBuffer', (buffer) => {
    if (untilFailure-- === 0) return [{ ...buffer, size: device.limits.maxBufferSize + 4 }];
  });
  const expected = await climb(await openBackend({ device }), problem, lanes, rounds);

  let failures = 0;
  for (; ; failures++) {
    const backend = await openBackend({ device });
    untilFailure = failures;
    const outcome = await climb(backend, problem, lanes, rounds).catch((error) => error);
    if (untilFailure >= 0) break;
    expect(outcome).toBeInstanceOf(BackendError);
    expect(await climb(backend, problem, lanes, rounds)).toEqual(expected);
  }
  expect(failures).toBeGreaterThan(8);
});

test("disposing frees every buffer, and leaves the caller's device working", async () => {
  const device = await plainDevice();
  const live = new Set();
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    intercept(buffer, 'destroy', () => void live.delete(buffer));
    live.add(buffer);
    return buffer;
  };
  const backend = await openBackend({ device });
  const expected = await climb(backend, problem, lanes, rounds);
  await (await backend.load(problem)).open(lanes);
  backend.dispose();
  expect(live.size).toBe(0);
  await expect(backend.load(problem)).rejects.toThrow(/disposed/);
  expect(await climb(await openBackend({ device }), problem, lanes, rounds)).toEqual(expected);
});

test('what cannot be split is refused with the cure', async () => {
  const backend = await openBackend({ tuning: { bindingBytes: 300 } });
  const chunk = await backend.load(problem);
  await expect(chunk.open(lanes)).rejects.toThrow(/8 tones of 3 users are too many.*simd/);
  await expect(backend.load(randomChunk({ tones: 1, users: 9 }))).rejects.toThrow(/One tone of 9 users.*simd/);
});
