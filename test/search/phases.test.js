// Every phase of the main loop earns its place: the search reaches a known optimum with it, and falls short without it.
import { afterEach, expect, test, vi } from 'vitest';
import { SimdChunk } from '../../src/backends/simd/chunk.js';
import { solve } from '../../src/index.js';
import { NO_ESCAPE } from '../../src/solve/search/escapes.js';
import { list, randomProblem, sum } from '../support/problems.js';

afterEach(() => vi.restoreAllMocks());

const { start, escape } = SimdChunk.prototype;

/** Stand-ins that leave the candidates valid, and do none of the operation's work. */
const IDLE = {
  start(into, power) {
    start.call(
      this,
      into,
      power.map((_, i) => power[i % (power.length / into.size)]),
    );
  },
  escape(one, into, escapes) {
    escape.call(this, one, into, Array(escapes.length).fill(NO_ESCAPE));
  },
  recombine(best, _others, one) {
    this.copy(best, one, 0);
  },
  mix(best, _others, one) {
    this.copy(best, one, 0);
  },
  isAnySelected: async () => false,
  respond() {},
  async ascend() {},
  leap() {},
  refine() {},
  keepBest() {},
};

/** A solver that is used again may replay its last solve, and so each has its own. */
async function total(problem, options) {
  return sum([...(await solve(problem, { backend: 'simd', threads: 1, onWarning() {}, ...options })).objective]);
}

/** With the sum of the optima, which `osb` finds by trying every spectrum on a grid. */
function withOptimum(problem, known) {
  return { problem, optimum: async () => (known ??= await total(problem, { algorithm: 'osb' })) };
}

const cable = withOptimum(randomProblem(1, { scenarios: 6, tones: 64, users: 3, isSmooth: true }));
const fading = withOptimum(randomProblem(1, { scenarios: 6, tones: 32, users: 3, coupling: 0.3 }));
const fewGoodTones = withOptimum({ gain: list(256, (k) => [[k % 64 === 7 ? 1 : 1e-3]]), noise: 1, budget: 4 }, 4);
/** On a cable's worth of tones the second user should send alone, which is not where a quiet start leads. */
const secondAlone = withOptimum(
  { gain: list(48, () => [[0.2, 1.6], [2.66, 0.69]]), noise: 0.01, mask: 1, budget: 48, weight: [1, 1] }, // prettier-ignore
  48 * Math.log2(70),
);

const idle = (operation) => vi.spyOn(SimdChunk.prototype, operation).mockImplementation(IDLE[operation]);

async function expectNeeded(operation, { problem, optimum }, effort, share) {
  const wanted = share * (await optimum());
  expect(await total(problem, { effort })).toBeGreaterThan(wanted);
  idle(operation);
  expect(await total(problem, { effort })).toBeLessThan(wanted);
}

test.each([
  ['ascend', cable, 'normal', 0.995],
  ['recombine', cable, 'normal', 0.995],
  ['escape', cable, 'normal', 0.995],
  ['refine', cable, 'normal', 0.99],
  ['keepBest', cable, 'normal', 0.99],
  ['leap', secondAlone, 'fast', 0.999],
  ['respond', fewGoodTones, 'normal', 0.999],
])('a search without a contest needs %s', (...row) => {
  idle('isAnySelected');
  return expectNeeded(...row);
});

test.each([
  ['isAnySelected', cable, 'fast', 0.99],
  ['start', fading, 'fast', 0.999],
  ['mix', fading, 'fast', 0.999],
])('a contest needs %s', expectNeeded);
