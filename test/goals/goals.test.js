import { afterAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { rowOf } from '../support/planning.js';
import { bitsOf, brokenPromises, flatSpectra, generator, list, pick, randomProblem } from '../support/problems.js';

const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
afterAll(() => solver.dispose());

const SMOOTH = { tones: 64, users: 4, isSmooth: true, coupling: 0.05 };
const HOLD = { minRateMode: 'hold' };
const FAIR = { goal: 'max-min' };
/** Two links on one carrier that hear each other as loudly as themselves. Weights only ever switch one of them off. */
const RIVALS = { gain: list(2, () => [1, 1]), noise: 0.01, budget: 1 };

const closeTo = (value) => expect.closeTo(value, 3);

/** User n's rate when it has the cable to itself. */
async function alone(problem, n) {
  const budget = problem.budget[0].map((watts, m) => (m === n ? watts : 0));
  return (await solver.solve({ ...problem, budget })).bits[n];
}

describe('minimum rates', () => {
  test('a point where the rate region is hollow is reached', async () => {
    // One bit takes an SINR of 1, so the first link sends 1 W and the second 0.99 W.
    const { bits, status } = await solver.solve({ ...RIVALS, minBits: [1, 0] }, HOLD);
    expect(status).toEqual(['converged']);
    expect(bits[0]).toBeGreaterThanOrEqual(1);
    expect(bits[1]).toBeCloseTo(Math.log2(1 + 0.99 / 1.01), 3);
  });

  test('tones that are all alike are shared out', async () => {
    // With 16 of the 64 tones to itself, at 4 times the flat power, the first user has just enough.
    const problem = { gain: list(64, () => RIVALS.gain), noise: 0.001, budget: 64 };
    const { bits, status } = await solver.solve({ ...problem, minBits: [0.999 * 16 * Math.log2(4001), 0] }, HOLD);
    expect(status).toEqual(['converged']);
    expect(bits[1]).toBeGreaterThan(0.97 * 48 * Math.log2(1 + 4000 / 3));
  });

  test('a user is held at its minimum for the sake of the rest, whatever its weight, as it is by osb', async () => {
    const problem = { ...randomProblem(1, { ...SMOOTH, tones: 16, users: 2, coupling: 0.3 }), weight: [50, 1] };
    const minBits = [0.6 * (await alone(problem, 0)), 0];
    const [ours, osb] = [
      await solver.solve({ ...problem, minBits }, HOLD),
      await solver.solve({ ...problem, minBits }, { ...HOLD, algorithm: 'osb' }),
    ];
    expect(ours.bits[0] / minBits[0]).toBeCloseTo(1.025, 1.3);
    expect(ours.bits[1] / osb.bits[1]).toBeGreaterThan(0.99);
    expect(osb.bits[0] / minBits[0]).toBeLessThan(1.05);
  });

  test('if every user has one, all the weights count', async () => {
    const problem = randomProblem(2, { ...SMOOTH, coupling: 0.001 });
    const [free, bound] = [await solver.solve(problem), await solver.solve({ ...problem, minBits: 1e-3 })];
    expect(bound.objective[0] / free.objective[0]).toBeGreaterThan(0.99);
  });

  test('under hold the other user gains smoothly as a minimum falls from the plain rate', async () => {
    // The plain answer gives the first link log2(101) bits, and silences its rival, who may send what the minimum allows.
    for (const share of [0.999, 0.99, 0.981, 0.98, 0.9]) {
      const { bits } = await solver.solve({ ...RIVALS, weight: [2, 1], minBits: [share * Math.log2(101), 0] }, HOLD);
      const allowed = 1 / (101 ** share - 1) - 0.01;
      expect(bits[1] / Math.log2(1 + allowed / 1.01)).toBeCloseTo(1, 3);
    }
  });

  test('users that drown each other share the tones that a held one leaves', async () => {
    // Each of three users takes 32 of 96 tones that are all alike, at three times the flat power.
    const problem = { gain: list(96, () => list(3, () => [1, 1, 1])), noise: 0.001, budget: 96 };
    const third = 32 * Math.log2(3001);
    const { bits } = await solver.solve({ ...problem, minBits: [0.999 * third, 0, 0] }, HOLD);
    expect(bits[0]).toBeGreaterThanOrEqual(0.999 * third);
    expect(bits[1] + bits[2]).toBeGreaterThan(0.97 * 2 * third);
  });

  test('minimums at 99% of the optimum for other weights are met, with its objective', async () => {
    const problem = randomProblem(11, { scenarios: 12, tones: 64, users: 12, coupling: 0.003 });
    const { bits } = await solver.solve({ ...problem, weight: problem.weight.map((row) => row.toReversed()) });
    const minBits = list(12, (b) => list(12, (n) => 0.99 * bits[12 * b + n]));
    const { objective, status } = await solver.solve({ ...problem, minBits });
    expect(status).not.toContain('targets-missed');
    const known = list(12, (b) => problem.weight[b].reduce((total, weight, n) => total + weight * bits[12 * b + n], 0));
    expect(Math.min(...known.map((own, b) => objective[b] / own))).toBeGreaterThan(0.995);
  });

  test('such minimums are missed in at most one scenario in fifty where users contend for every band', async () => {
    const [scenarios, users, random] = [150, 8, generator(4)];
    const problem = randomProblem(4, { scenarios, users, tones: 224, coupling: 0.03, isSmooth: true });
    const weight = list(scenarios, () => list(users, () => 0.2 ** random()));
    const { bits } = await solver.solve({ ...problem, weight });
    const minBits = list(scenarios, (b) => list(users, (n) => 0.99 * bits[users * b + n]));
    const { status } = await solver.solve({ ...problem, minBits });
    expect(status.filter((own) => own === 'targets-missed').length).toBeLessThanOrEqual(3);
  });

  test('a user gets more than its minimum where that costs nothing', async () => {
    const { bits } = await solver.solve({ gain: [[1, 0], [0, 1]], noise: 1, budget: 15, minBits: [1, 0] }); // prettier-ignore
    expect(Array.from(bits)).toEqual([expect.closeTo(4, 5), expect.closeTo(4, 5)]);
  });

  test.each([1, 3, 20, 64])('targets just inside a known point are met, on %i tones', async (tones) => {
    const problem = randomProblem(tones, { ...SMOOTH, scenarios: 6, tones, isSmooth: tones > 20 });
    const random = generator(tones);
    const minBits = list(6, (b) => {
      const shares = list(4, () => 0.01 ** random());
      const spectra = flatSpectra(problem, b).map((row) => row.map((watts, n) => watts * shares[n]));
      return bitsOf(problem, spectra, b).map((bits, n) => (n <= b ? 0.99 * bits : 0));
    });
    const result = await solver.solve({ ...problem, minBits });
    expect(brokenPromises(problem, result)).toEqual([]);
    expect(result.status).not.toContain('targets-missed');
    expect(minBits.flat().every((bits, i) => result.bits[i] >= bits)).toBe(true);
  });

  test('exact budgets are spent in full', async () => {
    const problem = randomProblem(3, SMOOTH);
    const free = await solver.solve(problem, { budgetMode: 'exact' });
    const minBits = [(free.bits[0] + (await alone(problem, 0))) / 2, 0, 0, 0];
    const result = await solver.solve({ ...problem, minBits }, { budgetMode: 'exact' });
    expect(brokenPromises(problem, result, { budgetMode: 'exact' })).toEqual([]);
    expect(result.bits[0]).toBeGreaterThanOrEqual(minBits[0]);
  });

  test('the others make way for the target of a fixed user', async () => {
    // It sends 1 W and needs an SINR of 3, so the other may send 1/3 − 0.01 W.
    const { power } = await solver.solve({ ...RIVALS, mask: 1, fixed: [1, 0], minBits: [2, 0] }, HOLD);
    expect(Array.from(power)).toEqual([1, expect.closeTo(1 / 3 - 0.01, 3)]);
  });
});

test.each([{}, { wholeBits: true }, { goal: 'max-margin' }])(
  'a scenario does not depend on whether others need more attempts, with %j',
  async (options) => {
    const problem = randomProblem(3, { scenarios: 6, tones: 48, users: 6, coupling: 0.05 });
    const fair = await solver.solve(problem, { goal: 'proportional-fair' });
    problem.minBits = list(6, (b) => rowOf(fair, fair.bits, b).map((bits) => (0.985 + 0.005 * b) * bits));
    const batch = await solver.solve(problem, options);
    for (let b = 0; b < 6; b++)
      expect(rowOf(batch, batch.bits, b)).toEqual([...(await solver.solve(pick(problem, [b]), options)).bits]);
  },
);

describe('floors', () => {
  const problem = randomProblem(2, { ...SMOOTH, scenarios: 3 });

  test('that are met anyway change nothing', async () => {
    const free = await solver.solve(problem);
    const minBits = list(3, (b) => rowOf(free, free.bits, b).map((bits, n) => (n % 2 ? 0.99 * bits : 0)));
    const bound = await solver.solve({ ...problem, minBits });
    expect(bound.power).toEqual(free.power);
    expect(Math.max(...bound.heldBack)).toBe(0);
  });

  test('are the cure for a user that is held back', async () => {
    const posed = { ...RIVALS, weight: [2, 1], minBits: [1, 0] };
    const [held, floor] = [await solver.solve(posed, HOLD), await solver.solve(posed)];
    expect([floor.bits[0], ...held.heldBack]).toEqual([Math.log2(101), Math.log2(101) - 1, 0].map(closeTo));
  });
});

describe('targets that cannot be met', () => {
  test.each([
    [{ deadlineMs: 0 }, 'deadline'],
    [{ signal: AbortSignal.abort() }, 'aborted'],
    [{ maxRounds: 5 }, 'round-limit'],
  ])('do not hide that %j cut a scenario short', async (options, status) => {
    const result = await solver.solve({ ...randomProblem(4, SMOOTH), minBits: 1e4 }, options);
    expect(result.status).toEqual([status]);
    expect(Math.min(...result.shortfall)).toBeGreaterThan(0);
  });

  test('a hopeless user gets most of what it could, and costs nobody a modest target', async () => {
    const problem = randomProblem(4, SMOOTH);
    const minBits = [1e6, 0.3 * (await alone(problem, 1)), 0, 0];
    const { bits, status, shortfall } = await solver.solve({ ...problem, minBits });
    expect(status).toEqual(['targets-missed']);
    expect(Array.from(shortfall)).toEqual([1e6 - bits[0], 0, 0, 0]);
    const best = await solver.solve({ ...problem, weight: [1, 0, 0, 0], minBits: [0, ...minBits.slice(1)] });
    expect(bits[0]).toBeGreaterThan(0.95 * best.bits[0]);
  });

  test('users that cannot both be served share the loss', async () => {
    const { bits, status } = await solver.solve({ ...RIVALS, minBits: 3 });
    expect(status).toEqual(['targets-missed']);
    expect(Math.min(...bits)).toBeGreaterThan(0.7);
  });

  test("an unplugged line's target is reported, and the batch goes on", async () => {
    const problem = randomProblem(5, { ...SMOOTH, scenarios: 2 });
    for (const tone of problem.gain[0]) tone[0].fill(0);
    const result = await solver.solve({ ...problem, minBits: [20, 20, 0, 0] });
    expect(result.status).toEqual(['targets-missed', 'converged']);
    expect(rowOf(result, result.shortfall, 0)).toEqual([20, 0, 0, 0]);
  });

  test.each(['flat', 'iwf', 'dsb'])('%s says what it missed', async (algorithm) => {
    const { bits, status, shortfall } = await solver.solve({ ...RIVALS, minBits: [9, 0] }, { algorithm });
    expect([status[0], ...shortfall]).toEqual(['targets-missed', 9 - bits[0], 0]);
  });
});

describe('max-min', () => {
  test.each([2, 5, 12, 41])('%i links on one carrier get the SINR that balances them', async (users) => {
    const problem = randomProblem(users, { tones: 1, users, coupling: 0.1 });
    const [[gain], [noise], [mask], budget] = ['gain', 'noise', 'mask', 'budget'].map((name) => problem[name][0]);
    // The normalised fixed-point iteration converges to the max-min powers.
    let power = budget;
    for (let i = 0; i < 5000; i++) {
      const needed = gain.map(
        (row, n) => row.reduce((sum, g, m) => sum + (m === n ? 0 : g * power[m]), noise[n]) / row[n],
      );
      const scale = Math.min(...needed.map((watts, n) => Math.min(mask[n], budget[n]) / watts));
      power = needed.map((watts, n) => Math.sqrt(power[n] * watts * scale));
    }
    const { bits } = await solver.solve(problem, FAIR);
    expect(Math.min(...bits) / Math.min(...bitsOf(problem, [power]))).toBeCloseTo(1, 3);
  });

  test.each([
    ['unplugged', ({ gain }) => gain[0].forEach((tone) => tone[3].fill(0))],
    ['without a budget', ({ budget }) => (budget[0][3] = 0)],
    [
      'fixed at a whisper',
      (problem) => Object.assign(problem, { fixed: [0, 0, 0, 1] }).mask[0].forEach((row) => (row[3] = 1e-15)),
    ],
  ])('a user that is %s does not count', async (_, change) => {
    const problem = randomProblem(6, SMOOTH);
    const others = (rows) => rows.map((row) => row.slice(0, 3));
    const { gain, noise, mask, budget, gapDb } = problem;
    const without = {
      gain: gain[0].map((tone) => others(tone.slice(0, 3))),
      noise: others(noise[0]),
      mask: others(mask[0]),
      budget: others(budget),
      gapDb,
    };
    change(problem);
    const lowest = async (each) => Math.min(...(await solver.solve(each, FAIR)).bits.slice(0, 3));
    expect((await lowest(problem)) / (await lowest(without))).toBeCloseTo(1, 1.5);
  });

  test('a minimum rate above the fair one is met first', async () => {
    const problem = randomProblem(7, SMOOTH);
    const fair = await solver.solve(problem, FAIR);
    const minBits = [(fair.bits[0] + (await alone(problem, 0))) / 2, 0, 0, 0];
    const { bits, status } = await solver.solve({ ...problem, minBits }, FAIR);
    expect(status).toEqual(['converged']);
    expect(bits[0] / minBits[0]).toBeCloseTo(1.005, 2);
    expect(Math.min(...bits)).toBeGreaterThan(0.98 * bits.toSorted()[1]);
  });
});

test.each(['max-min', 'proportional-fair', 'least-power'])('%s heeds the tolerance', async (goal) => {
  const problem = { ...randomProblem(9, { tones: 64, users: 12, coupling: 0.003 }), minBits: 30 };
  const [loose, tight] = [
    await solver.solve(problem, { goal, tolerance: 1e-2 }),
    await solver.solve(problem, { goal, tolerance: 1e-5 }),
  ];
  expect(loose.rounds[0]).toBeLessThan(tight.rounds[0]);
  expect(Math.log(tight.goalValue[0] / loose.goalValue[0]) * (goal === 'least-power' ? -1 : 1)).toBeGreaterThan(0);
});

describe('in real time', () => {
  const problem = randomProblem(8, SMOOTH);

  test.each([1, 3, 5])('aborted at improvement %i, max-min has climbed by its own goal', async (count) => {
    const controller = new AbortController();
    const seen = [];
    const onImprovement = ({ bits }) => seen.push(Math.min(...bits)) === count && controller.abort();
    const result = await solver.solve(problem, { ...FAIR, signal: controller.signal, onImprovement });
    expect(result.status).toEqual(['aborted']);
    expect(brokenPromises(problem, result)).toEqual([]);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(Math.min(...result.bits)).toBeGreaterThanOrEqual(seen[0]);
  });

  test.each([{ deadlineMs: 0 }, { maxRounds: 2 }, { effort: 'fast' }])(
    'with %j a good start is not lost',
    async (options) => {
      const start = await solver.solve(problem, FAIR);
      const again = await solver.solve(problem, { ...FAIR, ...options, start });
      expect(Math.min(...again.bits)).toBeGreaterThanOrEqual(Math.min(...start.bits) * (1 - 1e-12));
    },
  );

  test('watching does not change the answer', async () => {
    const watched = await solver.solve(problem, { ...FAIR, onImprovement() {} });
    expect(watched.power).toEqual((await solver.solve(problem, FAIR)).power);
  });
});
