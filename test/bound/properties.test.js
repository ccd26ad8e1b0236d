// No feasible powers lie above the bound, whatever the constraints and whenever it is stopped.
import { afterAll, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { readBatch } from '../../src/model/batch.js';
import { findViolation } from '../../src/model/feasible.js';
import { shapeProblem } from '../../src/model/shape.js';
import { bitsOf, bruteForce, KINDS, list, randomCase, times } from '../support/bounds.js';

const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
afterAll(() => solver.dispose());

const STOPS = [{ certifyNodes: 2e5 }, { certifyNodes: 1 }, { certifyNodes: 200 }, { deadlineMs: 0 }, { deadlineMs: 1 }];
const isMet = ({ shortfall }) => !shortfall.some(Boolean);

test.each(KINDS)('%s', async (kind) => {
  for (const seed of times(kind === 'all' ? 24 : 6)) {
    const { problem, options } = randomCase(kind, seed);
    const [tones, users] = [problem.gain.length, problem.budget.length];
    const rivals = [await solver.solve(problem, { ...options, effort: 'thorough' })];
    if (users === 2 && !options.goal)
      rivals.push(await solver.solve(problem, { ...options, algorithm: 'osb', maxRounds: 30 }));
    const best = Math.max(
      bruteForce(problem, options, seed),
      ...rivals.filter(isMet).map(({ goalValue }) => goalValue[0]),
    );

    for (const stop of STOPS) {
      const place = `seed ${seed}, ${JSON.stringify(stop)}`;
      const result = await solver.solve(problem, { ...options, ...stop, certify: 1e-3, effort: 'fast' });
      const { upperBound, goalValue, power, bits, targetsImpossible } = result;
      expect(upperBound[0], place).toBeGreaterThanOrEqual(Math.max(best, goalValue[0]));
      expect(upperBound[0], place).toBeLessThan(Infinity);
      if (best >= 0) expect(targetsImpossible[0], place).toBe(0);
      expect(findViolation(readBatch(shapeProblem(problem)), power, result.settings.budgetMode), place).toBeUndefined();
      const own = list(tones, (k) => [...power.subarray(k * users, (k + 1) * users)]);
      if (!options.wholeBits) bitsOf(problem, own).forEach((sum, n) => expect(bits[n], place).toBeCloseTo(sum, 8));

      // On one tone nothing is left open.
      if (tones > 1 || stop !== STOPS[0]) continue;
      expect(isMet(result), place).toBe(!targetsImpossible[0]);
      if (isMet(result) && !['whole bits', 'held'].includes(kind))
        expect(upperBound[0], place).toBeLessThanOrEqual(1.001 * goalValue[0]);
    }
  }
});
