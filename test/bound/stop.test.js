import { expect, onTestFinished, test, vi } from 'vitest';
import { solve } from '../../src/index.js';
import { certifyScenario } from '../../src/solve/bound/certify.js';
import { BoundScenario } from '../../src/solve/bound/scenario.js';
import { scenarioFrom, stopAfter } from '../support/baselines.js';
import { objectiveOf, randomProblem, spectraOf } from '../support/problems.js';

const TONES = 12;
const problem = randomProblem(3, { tones: TONES, coupling: 0.2 });

test.each([2, TONES + 5, 2 * TONES + 5])(
  'a proof that is stopped after %i checks builds no further tone, and its bound holds',
  async (checks) => {
    const answer = await solve(problem, { backend: 'simd', threads: 1 });
    const tone = vi.spyOn(BoundScenario.prototype, 'tone');
    onTestFinished(() => tone.mockRestore());
    const certifier = { settings: { ...answer.settings, certify: 1e-4 }, stop: stopAfter(checks), onProgress() {} };
    const { upperBound } = await certifyScenario(scenarioFrom(problem), answer, certifier);
    expect(tone.mock.calls.length).toBeLessThan(checks);
    expect(upperBound[0]).toBeGreaterThan(objectiveOf(problem, spectraOf(problem, answer.power)));
    expect(upperBound[0]).toBeLessThan(Infinity);
  },
);
