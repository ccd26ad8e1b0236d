import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fipdbPaper } from '../../src/solve/baselines/fipdb-paper.js';
import { ipdb } from '../../src/solve/baselines/ipdb.js';
import { fromWatts, toModel } from '../../src/solve/baselines/model.js';
import { findViolation, flatPower, project } from '../../src/model/feasible.js';
import { seededRandom } from '../../src/model/random.js';
import { resolveSettings } from '../../src/model/settings.js';
import { Timer } from '../../src/runtime/timer.js';
import { objectiveOf, OPTIMISERS, run, scenarioFrom, stopAfter } from '../support/baselines.js';

/** A small problem with gains over many decades, and now and then a dead tone, a mask, a zero or a fixed user. */
function awkwardProblem(seed, tones, users, decades) {
  const random = seededRandom(seed);
  const list = (length, draw) => Array.from({ length }, draw);
  const size = () => 10 ** (-decades * random());
  const sizeOrZero = () => (random() < 0.15 ? 0 : size());
  const budget = list(users, sizeOrZero);
  const fixed = list(users, () => Number(random() < 0.15));
  const limit = (k, n) => (k === 0 ? budget[n] : !fixed[n] && random() < 0.5 ? Infinity : budget[n] * sizeOrZero());
  return {
    gain: list(tones, () => list(users, () => list(users, sizeOrZero))),
    noise: list(tones, () => list(users, () => size() ** 2)),
    mask: list(tones, (_, k) => list(users, (_, n) => limit(k, n))),
    weight: list(users, () => (random() < 0.15 ? 0 : random())),
    budget,
    fixed,
  };
}

const problems = fc
  .tuple(fc.nat(), fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 3 }), fc.constantFrom(1, 4, 12, 60))
  .map((draws) => awkwardProblem(...draws));
const budgetModes = fc.constantFrom('at-most', 'exact');
const RUNS = { seed: 1, numRuns: 100 };

test.each(['flat', 'iwf', ...OPTIMISERS])('%s is feasible wherever it is stopped', async (algorithm) => {
  const caps = fc.constantFrom(undefined, 3);
  const property = fc.asyncProperty(
    problems,
    budgetModes,
    caps,
    fc.nat(200),
    async (drawn, budgetMode, cap, checks) => {
      const problem = { ...drawn, maxBitsPerTone: cap };
      const scenario = scenarioFrom(problem);
      const start = project(scenario, flatPower(scenario, budgetMode).map(seededRandom(checks)), budgetMode);
      const { power, objective } = await run(problem, { algorithm, budgetMode, start, stop: stopAfter(checks) });
      expect(findViolation(scenario, power, budgetMode)).toBeUndefined();
      if (OPTIMISERS.includes(algorithm)) {
        expect(objective).toBeGreaterThanOrEqual(objectiveOf(scenario, start) * (1 - 1e-9) - 1e-30);
      }
    },
  );
  await fc.assert(property, RUNS);
});

test.each(['iwf', ...OPTIMISERS])('%s says why it was stopped', async (algorithm) => {
  const stop = new Timer(0, () => false);
  expect(await run(awkwardProblem(1, 5, 3, 1), { algorithm, stop })).toMatchObject({ status: 'deadline', rounds: 0 });
});

test.each(Object.entries({ 'fipdb-paper': fipdbPaper, ipdb }))('no single update of %s loses rate', (_, baseline) => {
  const property = fc.property(problems, budgetModes, fc.boolean(), (problem, budgetMode, isCapped) => {
    const scenario = scenarioFrom({ ...problem, maxBitsPerTone: isCapped && budgetMode === 'at-most' ? 1 : undefined });
    const model = toModel(scenario);
    const power = fromWatts(model, flatPower(scenario, budgetMode));
    const iterate = baseline.begin({ model, power, settings: resolveSettings({ budgetMode, granularityDb: 10 }) });
    let last = objectiveOf(model, power);
    for (let iteration = 0; iteration < 6; iteration++) {
      for (const updates = iterate(iteration); !updates.next().done;) {
        const objective = objectiveOf(model, power);
        if (!(objective >= last * (1 - 1e-9) - 1e-30)) throw new Error(`${last} fell to ${objective}`);
        last = objective;
      }
    }
    project(model, power, budgetMode);
    expect(objectiveOf(model, power)).toBeCloseTo(last, 6);
  });
  fc.assert(property, RUNS);
});

test('the random start and the cycles follow the seed', async () => {
  const problem = { gain: Array(9).fill([[1]]), noise: Array.from({ length: 9 }, (_, k) => [k + 1]), budget: 90 };
  const powerFor = async (options) => (await run(problem, { algorithm: 'fipdb-paper', ...options })).power;
  expect([...(await powerFor({ maxRounds: 0 }))]).toEqual(Array(9).fill(10));
  for (const options of [{ init: 'random', maxRounds: 0 }, { maxRounds: 1 }]) {
    expect(await powerFor({ ...options, seed: 2 })).toEqual(await powerFor({ ...options, seed: 2 }));
    expect(await powerFor({ ...options, seed: 2 })).not.toEqual(await powerFor({ ...options, seed: 3 }));
  }
});
