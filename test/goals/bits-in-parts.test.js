// Whole bits of a scenario that is loaded some tones at a time, as a large one is.
import { describe, expect, test } from 'vitest';
import { referenceHost } from '../../src/backends/reference/host.js';
import { simdHost } from '../../src/backends/simd/host.js';
import { Machine } from '../../src/backends/simd/machine.js';
import { solve } from '../../src/index.js';
import { shapeProblem } from '../../src/model/shape.js';
import { loadInParts } from '../../src/solve/loading/parts.js';
import { isFeasible, loadingOf, perUser } from '../support/planning.js';
import { list, randomProblem, sum } from '../support/problems.js';

const [TONES, USERS] = [120, 5];
const problem = randomProblem(11, { tones: TONES, users: USERS, coupling: 0.002 });
const continuous = await solve(problem, { threads: 1 });
const NO_CLAIMS = { target: list(USERS, () => 0), isHopeless: [], isFair: false, weight: list(USERS, () => 1) };

describe.each([
  ['reference', referenceHost],
  ['simd', simdHost(await Machine.create())],
])('%s', (_, host) => {
  function bitsIn(parts, claims) {
    const power = continuous.power.slice();
    const mostPairs = (TONES * USERS ** 2) / parts;
    loadInParts(host, host.read(shapeProblem(problem)), power, { ...NO_CLAIMS, ...claims }, () => false, mostPairs);
    const loading = loadingOf(problem, power);
    expect(isFeasible(problem, power)).toBe(true);
    expect(Math.max(...loading.flat().map((bits) => Math.abs(bits - Math.round(bits))))).toBeLessThan(1e-8);
    return perUser(loading).map(Math.round);
  }

  test('the parts carry nearly the bits of the whole', () => {
    expect(sum(bitsIn(4))).toBeGreaterThan(0.99 * sum(bitsIn(1)));
  });

  test('a target is for all parts together', () => {
    const target = Array.from(continuous.bits, (bits) => Math.floor(0.97 * bits));
    const [whole, parted] = [1, 4].map((parts) => bitsIn(parts, { target, savesPower: true }));
    expect([whole, parted]).toEqual([target, target]);
  });
});
