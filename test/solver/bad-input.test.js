import { describe, expect, test } from 'vitest';
import { InputError, solve } from '../../src/index.js';
import { brokenPromises, pick, randomProblem, spectraOf } from '../support/problems.js';

const sound = () => randomProblem(1, { scenarios: 4, tones: 6, users: 5 });

async function refusal(problem, options) {
  const error = await solve(problem, { backend: 'simd', ...options }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

describe.each(['simd', 'reference'])('%s names the array, the index and the cure', (backend) => {
  test.each([
    [(p) => (p.gain[2][3][1][0] = NaN), /^gain\[2,3,1,0\] .* is NaN\. Give a finite/],
    [(p) => (p.gain[3][5][0][4] = Infinity), /^gain\[3,5,0,4\] .* is Infinity/],
    [(p) => (p.gain[0][0][2][2] = -60), /^gain\[0,0,2,2\] .* is -60\. It looks like dB/],
    [(p) => (p.noise[1][2][3] = 0), /^noise\[1,2,3\] .* is 0\. Give a finite, positive/],
    [(p) => (p.noise = -140), /^noise\[0,0,0\] .* looks like dBm/],
    [(p) => (p.mask[3][0][1] = NaN), /^mask\[3,0,1\] .* Inf for no mask/],
    [(p) => (p.budget[1][4] = Infinity), /^budget\[1,4\] .* Give a finite budget/],
    [(p) => (p.weight[2][0] = -1), /^weight\[2,0\]/],
  ])('%s', async (spoil, message) => {
    const problem = sound();
    spoil(problem);
    expect(await refusal(problem, { backend })).toMatch(message);
  });

  test('for an exact budget that the mask cannot hold', async () => {
    const problem = sound();
    problem.budget[1][2] *= 100;
    expect(await refusal(problem, { backend, budgetMode: 'exact' })).toMatch(
      /^budget\[1,2\] .* mask holds only .* at-most/,
    );
  });
});

test.each([NaN, -1, Infinity])('a float32 gain of %f is found in any place', async (value) => {
  for (const at of [0, 3, 4, 24, 99]) {
    const gain = { shape: [4, 5, 5], data: new Float32Array(100).fill(1).fill(value, at, at + 1) };
    const place = [0, Math.floor(at / 25), Math.floor(at / 5) % 5, at % 5];
    expect(await refusal({ gain, noise: 1, budget: 1 })).toContain(`gain[${place}]`);
  }
});

test.each([
  [
    {
      gain: [
        [1, 2, 3],
        [4, 5, 6],
      ],
    },
    {},
    /gain has shape \[2,3\]/,
  ],
  [{ gain: [[1, 2], [3]] }, {}, /gain\[1\] must be a list of 2/],
  [{ gain: { shape: [2, 2], data: [1, 2, 3] } }, {}, /shape \[2,2\] but 3 numbers/],
  [{ noise: [1, 2] }, {}, /noise has shape \[2\], which does not broadcast to \[4,6,5\]/],
  [{ budget: undefined }, {}, /no budget/],
  [{ gapDb: NaN }, {}, /gap.* is NaN/],
  [{}, { effort: 'max' }, /effort is "max". Give one of fast, normal, thorough/],
  [{}, { backend: 'cuda' }, /backend is "cuda"/],
  [{}, { threads: 0 }, /threads is 0/],
  [{}, { deadlineMs: -1 }, /deadlineMs is -1/],
  [{}, { start: [1, 2] }, /start has shape \[2\]/],
  [{}, { start: -30 }, /start\[0,0,0\] .* looks like dBm/],
])('%j with %j is refused', async (change, options, message) => {
  expect(await refusal({ ...sound(), ...change }, options)).toMatch(message);
});

test('skipInvalid marks the bad scenarios, and solves the others as it would alone', async () => {
  const problem = sound();
  problem.gain[0][1][2][3] = NaN;
  problem.budget[2][0] = -3;
  const result = await solve(problem, { backend: 'simd', skipInvalid: true });
  expect(result.status).toEqual(['invalid', 'converged', 'invalid', 'converged']);
  expect(result.faults).toEqual([expect.stringContaining('gain[0,1,2,3]'), expect.stringContaining('budget[2,0]')]);
  expect(new Set(spectraOf(problem, result.power, 2).flat())).toEqual(new Set([0]));
  const alone = await solve(pick(problem, [3]), { backend: 'simd' });
  expect(brokenPromises(pick(problem, [3]), alone)).toEqual([]);
  expect(spectraOf(problem, result.power, 3)).toEqual(spectraOf(problem, alone.power));
});
