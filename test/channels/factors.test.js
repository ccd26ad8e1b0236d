import { describe, expect, test } from 'vitest';
import { binderProblem, parseBinder, solve } from '../../src/index.ts';

const binder = (lines, keys = '') => parseBinder(`{ version: 2, profile: adsl, ${keys} lines: [${lines}] }`);
const times = (count, line) => Array.from({ length: count }, (_, i) => `{ ${line(i)} }`).join();
const pathsOf = (...args) => binderProblem(binder(...args), { factored: true }).pathGain.shape[1];
const OPTIONS = { threads: 1, effort: 'fast' };

describe.each(['direction: down,', 'direction: up,'])('with %s a binder has a path for each line, and', (keys) => {
  test('one more for each length, if all lines start together', () => {
    const lines = times(40, (i) => `length: ${500 + 10 * (i % 30)} m`);
    expect(pathsOf(lines, keys)).toBe(40 + 30);
  });

  test('one for each distance, however many offsets there are', () => {
    // From each line's network end to each customer is 1,000 ft, give or take up to 59 steps.
    const lines = times(60, (i) => `offset: ${7 * i} ft, length: 1000 ft`);
    expect(pathsOf(lines, keys)).toBe(60 + 2 * 59);
  });

  test('none for lines that never meet', () => {
    expect(pathsOf('{ length: 1 km }, { offset: 2 km, length: 1 km }', keys)).toBe(2);
  });

  test("none for the change from one line to another of the same gauge, if that is not the binder's", () => {
    const lines = times(20, (i) => `length: ${500 + 10 * i} m, cable: 26awg`);
    expect(pathsOf(lines, keys)).toBe(20 + 20);
  });
});

test('downstream, taps and sections add no paths', () => {
  const loop = (i) => `length: ${900 + i} m, sections: [{ length: ${i + 1} m, cable: 26awg }], taps: [{ length: 9 m }]`;
  expect(pathsOf(times(20, loop))).toBe(20 + 20);
});

describe("a binder's gain", () => {
  const LINES = '{ length: 4 km }, { offset: 2 km, length: 1 km, taps: [{ length: 30 m }] }, { length: 3 km }';
  const factored = () => binderProblem(binder(LINES), { factored: true });

  test('is solved from its factors, also in a copy of the problem', async () => {
    const problem = { ...binderProblem(binder(LINES)), weight: [1, 1, 1] };
    expect((await solve(problem, OPTIONS)).power).toEqual((await solve(factored(), OPTIONS)).power);
    expect(problem.gain.factors).toBeDefined();
  });

  test('reads as the product of its factors', () => {
    const { pathGain, pathIndex, coupling } = factored();
    const [tones, paths] = pathGain.shape;
    const product = Float32Array.from({ length: tones * 9 }, (_, i) => {
      return coupling.data[i % 9] * pathGain.data[Math.floor(i / 9) * paths + pathIndex.data[i % 9]];
    });
    expect(structuredClone(binderProblem(binder(LINES)).gain)).toEqual({ shape: [tones, 3, 3], data: product });
  });

  test.each([
    ['in place', (problem) => problem.gain.data.fill(0)],
    ['by new data', (problem) => (problem.gain.data = new Float32Array(223 * 9))],
    ['in a copy', (problem) => (problem.gain = { ...problem.gain, data: new Float32Array(223 * 9) })],
  ])('may be changed %s', async (_, silence) => {
    const problem = binderProblem(binder(LINES));
    silence(problem);
    expect([...(await solve(problem, OPTIONS)).bits]).toEqual([0, 0, 0]);
  });

  test('is not written out if that would take gigabytes', () => {
    const { gain } = binderProblem(parseBinder('{ profile: vdsl2-17a, lines: [{ count: 500, length: 300 m }] }'));
    expect(() => gain.data).toThrow(/over 2 GiB. Ask for their factors/);
  });
});

describe('a list of binders', () => {
  const binders = [
    binder('{ count: 3, length: 2 km }'),
    binder('{ length: 4 km }, { offset: 2 km, length: 1 km }, { length: 3 km, min-rate: 1 Mbit/s }', 'dpbo: on,'),
  ];

  test.each(['fipdb', 'back-off'])('is a batch in which %s gives each what it gets alone', async (algorithm) => {
    const bitsOf = async (given) => [...(await solve(binderProblem(given), { ...OPTIONS, algorithm })).bits];
    const alone = [...(await bitsOf(binders[0])), ...(await bitsOf(binders[1]))];
    expect(await bitsOf(binders)).toEqual(alone);
  });

  test('is refused if they cannot share a batch', () => {
    const unlike = [...binders, binder('{ length: 1 km }')];
    expect(() => binderProblem(unlike)).toThrow('Binder 0 has 3 users and binder 2 has 1 users. Solve them apart.');
    expect(() => binderProblem([])).toThrow(/no binders/);
  });
});
