// Each operation of the float32 backends against its twin in reference/, and the C kernels' widths against each other.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { availableWidths } from '../../src/backends/simd/kernels.js';
import { shapeProblem } from '../../src/model/shape.js';
import { ENGINES, everyOperation, randomPower, withChunk } from '../support/chunks.js';
import { factoredProblem, list, randomProblem } from '../support/problems.js';
import { departures } from '../support/twins.js';

/** Between them they have every span of a block, odd and even numbers of blocks, and rows that fill no vector. */
const CASES = [
  { scenarios: 18, tones: 1, users: 4 },
  { scenarios: 3, tones: 3, users: 1 },
  { scenarios: 9, tones: 5, users: 3, budgetMode: 'exact', coarseTones: 2 },
  { scenarios: 5, tones: 12, users: 9, maxBitsPerTone: 6, coarseTones: 4 },
  { scenarios: 3, tones: 21, users: 4, maxBitsPerTone: 4, budgetMode: 'exact', coarseTones: 7 },
  { scenarios: 2, tones: 45, users: 4, isSmooth: true, fixed: [1, 0, 0, 0], coarseTones: 15 },
  { scenarios: 1, tones: 64, users: 3, isSmooth: true, coarseTones: 8 },
  { scenarios: 1, tones: 4, users: 37, coarseTones: 2 },
  // Factored gains. The C kernels write out the first three, and the coarse level of the fourth.
  { scenarios: 18, tones: 1, users: 4, paths: 3 },
  { scenarios: 5, tones: 12, users: 9, paths: 81, maxBitsPerTone: 6, coarseTones: 4 },
  { scenarios: 2, tones: 45, users: 4, paths: 9, isSmooth: true, fixed: [1, 0, 0, 0], coarseTones: 15 },
  { scenarios: 1, tones: 220, users: 49, paths: 11, isSmooth: true, coarseTones: 8 },
  // Self-interference.
  { scenarios: 18, tones: 1, users: 4, hearsItself: true },
  { scenarios: 3, tones: 21, users: 9, maxBitsPerTone: 6, coarseTones: 7, hearsItself: true },
  { scenarios: 3, tones: 12, users: 5, paths: 7, coarseTones: 4, hearsItself: true },
  { scenarios: 2, tones: 12, users: 210, paths: 7, coarseTones: 4, hearsItself: true },
];

function problemOf({ maxBitsPerTone, fixed, hearsItself, ...shape }) {
  const options = { ...shape, coupling: 1e-3 };
  const drawn = shape.paths ? factoredProblem(shape.users, options).factored : randomProblem(shape.users, options);
  const problem = { ...drawn, maxBitsPerTone, fixed };
  if (hearsItself)
    problem.selfGain = drawn.weight.map((own) => list(shape.tones, (k) => own.map((w) => ((k + 1) % 3) * w * 1e-8)));
  if (shape.tones > 4) problem.mask[0][3][0] = 0;
  if (shape.isSmooth) problem.noise[0][4] = problem.noise[0][4].map((noise) => 100 * noise);
  return problem;
}

const run = (engine, options) => withChunk(engine, problemOf(options), options, everyOperation);

describe.each(['simd', 'webgpu'])('%s', (name) => {
  let engine;
  beforeAll(async () => (engine = await ENGINES[name]()));
  afterAll(() => engine?.backend.dispose?.());

  test.each(CASES)('computes what the reference does for %j', async (options) => {
    const [ours, defined] = [await run(engine, options), await run(await ENGINES.reference(), options)];
    expect(departures(ours, defined)).toEqual([]);
  });
});

/** The float64 passes, on gains of either precision. */
function hostPasses({ host }, options, Gains) {
  const problem = problemOf(options);
  const { scenarios, tones, users, budgetMode = 'at-most' } = options;
  const [name, last] = options.paths ? ['pathGain', [options.paths]] : ['gain', [users, users]];
  const gains = { shape: [scenarios, tones, ...last], data: Gains.from(problem[name].flat(3)) };
  const batch = host.read(shapeProblem({ ...problem, [name]: gains }));
  const { scales } = host.survey(batch, budgetMode);
  const flat = host.flatPower(batch, budgetMode);
  const watts = host.toWatts(batch, budgetMode, scales.unit, randomPower(1, flat.length));
  const margins = host.marginsDb({ ...batch, minBits: batch.weight }, flat).map((db) => 10 ** (db / 100));
  return [...Object.values(scales), flat, watts, margins, ...host.bits(batch, watts, flat)].flatMap((values) => [
    ...values,
  ]);
}

test.each(CASES)("the C kernels' float64 passes match plain TypeScript for %j", async (options) => {
  for (const Gains of [Float32Array, Float64Array]) {
    const ours = hostPasses(await ENGINES.simd(), options, Gains);
    const defined = hostPasses(await ENGINES.reference(), options, Gains);
    expect(defined.filter((value, i) => !(Math.abs(ours[i] - value) <= 1e-12 * value))).toEqual([]);
  }
});

test('bits whose product of ratios would overflow are summed all the same', async () => {
  const { host } = await ENGINES.simd();
  const batch = host.read(shapeProblem({ gain: list(300, () => [[1]]), noise: 2 ** -500, budget: 300 }));
  const [loud, quiet] = host.bits(batch, new Float64Array(300).fill(1), new Float64Array(300).fill(2 ** -600));
  expect([loud[0], (quiet[0] * Math.LN2) / 2 ** -100]).toEqual([300 * 500, expect.closeTo(300, 10)]);
});

test('the addon was built, where it can be', () => {
  const isBuilt = process.arch === 'x64' && ['linux', 'darwin'].includes(process.platform);
  expect(availableWidths().includes('avx2')).toBe(isBuilt);
});

test.each(CASES)('every vector width that this CPU has gives the same bits for %j', async (options) => {
  const resultsAt = async (width) => {
    const engine = await ENGINES.simd(width);
    return [await run(engine, options), hostPasses(engine, options, Float32Array)];
  };
  const narrowest = await resultsAt('wasm');
  for (const width of availableWidths()) expect(await resultsAt(width), width).toEqual(narrowest);
});

test.each(['simd', 'webgpu'])('%s converges under a cap in the round that the reference does', async (name) => {
  // The first user makes up for the second's rise a round late, so the objective falls on the way up.
  const gain = list(4, () => [
    [1, 0.03],
    [0, 1],
  ]);
  const problem = { gain, noise: [1 / 15 - 0.018, 0.4], mask: 1, budget: 4, weight: [3, 1], maxBitsPerTone: 4 };
  const roundsOn = (engine, settling) =>
    withChunk(engine, problem, {}, async ({ chunk, fitted, ascend }) => {
      const one = fitted(list(4, () => [0.91, 0.4]).flat());
      await ascend(one, 40, { untested: 0, settling, tolerance: 1e-4 });
      return (await chunk.read(one)).rounds[0];
    });
  const [reference, engine] = [await ENGINES.reference(), await ENGINES[name]()];
  const defined = [await roundsOn(reference, 0), await roundsOn(reference, 12)];
  expect(defined[1]).toBeGreaterThan(defined[0]);
  expect([await roundsOn(engine, 0), await roundsOn(engine, 12)]).toEqual(defined);
  engine.backend.dispose?.();
});
