// The kernels on factored gains, in the shapes that a GPU gets.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { referenceHost } from '../../src/backends/reference/host.js';
import { ENGINES, everyOperation, withChunk } from '../support/chunks.js';
import { factoredProblem, generator, list } from '../support/problems.js';
import { departures } from '../support/twins.js';
import { openBackend, requestDevice } from './devices.js';
import { countTraffic, disguise } from './traffic.js';

let device;
beforeAll(async () => void (device = disguise(await requestDevice())));
afterAll(() => device.destroy());

const engineOf = async (tuning) => ({ host: referenceHost, backend: await openBackend({ device, tuning }) });
const operations = (engine, problem) => withChunk(engine, problem, { coarseTones: 7 }, everyOperation);
const draw = (shape) => factoredProblem(1, { scenarios: 3, tones: 21, coupling: 1e-3, ...shape }).factored;

async function expectAsReference(problem) {
  const defined = await operations(await ENGINES.reference(), problem);
  expect(departures(await operations(await engineOf(), problem), defined)).toEqual([]);
}

test.each([
  [{ users: 7, paths: 1, isSmooth: true }, {}],
  [
    { users: 7, paths: 49 },
    { vectoringGroup: [1, 1, 1, 0, 0, 2, 2], cancellationDb: 20 },
  ],
  [{ users: 13, paths: 26, isSmooth: true }, { maxBitsPerTone: 6 }],
])('each operation is that of the reference for %j and %j', (shape, more) =>
  expectAsReference({ ...draw(shape), ...more }),
);

test('paths and couplings of 0 carry nothing, even where a budget must be spent', async () => {
  const problem = { ...draw({ users: 7, paths: 9 }), mask: Infinity };
  problem.coupling[0][2][2] = problem.coupling[1][3][4] = problem.pathGain[1][10][3] = 0;
  for (const tone of problem.pathGain[2]) tone[8] = 0;
  await expectAsReference(problem);
  // Where WMMSE has a user without gains spend its budget is a matter of rounding.
  const afterRounds = (engine) =>
    withChunk(engine, problem, { budgetMode: 'exact' }, async ({ fitted, ascend, power }, one = fitted(1)) => {
      await ascend(one, 2);
      return { ascend: await power(one) };
    });
  expect(departures(await afterRounds(await engineOf()), await afterRounds(await ENGINES.reference()))).toEqual([]);
});

test.each([
  [Float64Array, 100],
  [Float32Array, 14],
])('no scale of a path or of what a receiver hears matters, in %o', async (Floats, decades) => {
  // Each pair has a path of its own. Float32 need not hold any factor of the crosstalk, however they are scaled.
  const [scenarios, tones, users, random] = [2, 21, 7, generator(2)];
  const pathIndex = list(users, (n) => list(users, (m) => n * users + m));
  const plain = { ...draw({ scenarios, users, paths: users ** 2 }), pathIndex };
  const factor = () => 10 ** (decades * (2 * random() - 1));
  const [ofPath, ofReceiver] = [list(users ** 2, factor), list(tones, () => list(users, factor))];
  const data = plain.pathGain.flatMap((own) =>
    own.flatMap((paths, k) => paths.map((gain, p) => gain * ofPath[p] * ofReceiver[k][Math.floor(p / users)])),
  );
  const scaled = {
    ...plain,
    pathGain: { shape: [scenarios, tones, users ** 2], data: Floats.from(data) },
    coupling: plain.coupling.map((own) => own.map((row, n) => row.map((value, m) => value / ofPath[pathIndex[n][m]]))),
    noise: plain.noise.map((own) => own.map((row, k) => row.map((watts, n) => watts * ofReceiver[k][n]))),
  };
  const natsOf = (engine, problem) =>
    withChunk(engine, problem, {}, async ({ chunk, fitted }) => [...(await chunk.rates(fitted(1))).nats]);
  const [ours, defined] = [await natsOf(await engineOf(), scaled), await natsOf(await ENGINES.reference(), plain)];
  expect(ours.map((nats, i) => nats / defined[i])).toEqual(list(scenarios * users, () => expect.closeTo(1, 4)));
});

test('no bit changes when the paths of one scenario take several bindings', async () => {
  const problem = draw({ scenarios: 1, tones: 48, users: 7, paths: 49, isSmooth: true });
  const ascended = async (tuning) =>
    withChunk(await engineOf(tuning), problem, { coarseTones: 7 }, async ({ chunk, fitted, ascend, power }) => {
      chunk.widen(Float32Array.of(3));
      const one = fitted(1);
      await ascend(one, 4);
      chunk.respond(one, 'water-fill');
      return [chunk.smooth, await power(one)];
    });
  expect(await ascended({ bindingBytes: 48 * 7 * 16 })).toEqual(await ascended());
});

test('a binder goes to the device as its factors', async () => {
  const [count, tones, users] = [countTraffic(device), 400, 100];
  const pathGain = { shape: [1, tones, 2 * users], data: new Float32Array(2 * tones * users).fill(1) };
  const pathIndex = list(users, (n) => list(users, (m) => (n === m ? m : users + m)));
  await withChunk(await engineOf(), { pathGain, pathIndex, noise: 1, budget: 1 }, {}, () => {});
  expect(count.uploaded / (4 * tones * users ** 2)).toBeLessThan(0.06);
});
