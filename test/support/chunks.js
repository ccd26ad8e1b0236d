// Problems loaded on a backend, for tests of the contract in src/backends/backend.ts.
import { LEAPS, RESPONSES } from '../../src/backends/backend.js';
import { referenceHost } from '../../src/backends/reference/host.js';
import { referenceBackend } from '../../src/backends/reference/index.js';
import { termsOf } from '../../src/backends/reference/terms.js';
import { simdHost } from '../../src/backends/simd/host.js';
import { simdBackend } from '../../src/backends/simd/index.js';
import { Machine } from '../../src/backends/simd/machine.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { shapeProblem } from '../../src/model/shape.js';
import { levelOf, sampleOf } from '../../src/solve/search/levels.js';
import { generator, spectraOf } from './problems.js';

export const NEVER = { reason: () => undefined, msLeft: () => Infinity, breathe: async () => {} };

export const ENGINES = {
  reference: async () => ({ host: referenceHost, backend: referenceBackend }),
  async simd(width) {
    const machine = await Machine.create(width);
    return { host: simdHost(machine), backend: simdBackend(machine) };
  },
  webgpu: async () => ({ host: simdHost(await Machine.create()), backend: await openWebGpu() }),
};

/** Powers from 0 to 2 in units of the flat level, a quarter of them zero. */
export function randomPower(seed, length) {
  const random = generator(seed);
  return Float32Array.from({ length }, () => Math.max(0, 2.67 * random() - 0.67));
}

/** Loads a problem under its own weights, and hands `work` the chunk with some shorthands. */
export async function withChunk({ host, backend }, problem, { budgetMode = 'at-most', coarseTones = 1 } = {}, work) {
  const batch = host.read(shapeProblem(problem));
  const { scenarios, tones, users } = batch;
  const { scales } = host.survey(batch, budgetMode);
  const [level, coarse] = [tones, coarseTones].map((count) => levelOf(tones, count, 1));
  const chunk = await backend.load(host, batch, scales, sampleOf(coarse, users), NEVER);
  const terms = termsOf(batch, scales);
  chunk.setTerms(terms);
  const tools = {
    ...{ batch, scales, chunk, terms, level, coarse },
    /** A fitted candidate for each scenario, from powers [B,T,N] or from one value for all. */
    fitted(power, on = level) {
      const one = chunk.create(on, 1);
      const length = scenarios * on.tones.length * users;
      chunk.write(one, typeof power === 'number' ? new Float32Array(length).fill(power) : Float32Array.from(power));
      chunk.fit(one);
      return one;
    },
    ascend: (population, rounds, more) =>
      chunk.ascend(
        population,
        { first: 0, rounds, ceilings: [], approximations: 1, untested: rounds, settling: 0, tolerance: 0, ...more },
        NEVER,
      ),
    power: async (one) => Array.from((await chunk.read(one)).power),
    /** The watts of scenario b, [K][N]. */
    async spectra(one, b = 0) {
      const watts = (await tools.power(one)).map((power, i) => power * scales.unit[b * users + (i % users)]);
      return spectraOf(problem, watts, b);
    },
  };
  try {
    return await work(tools);
  } finally {
    chunk.release();
  }
}

/**
 * What each operation makes of the same arbitrary candidates. No operation gets another's result but `fit`'s, so that
 * rounding has little chance to send two backends different ways.
 */
export async function everyOperation(tools) {
  const { batch, chunk, terms, level, coarse, fitted, ascend, power } = tools;
  const { scenarios, tones, users } = batch;
  const size = scenarios * tones * users;
  chunk.setTerms({ ...terms, price: terms.weight.map((weight, i) => (i % 3 === 1 ? 0.05 * weight : 0)) });
  const seen = { smooth: Array.from(chunk.smooth) };
  const best = fitted(randomPower(1, size));
  const one = chunk.create(level, 1);
  seen.fit = await power(best);
  for (const [name, sums] of Object.entries(await chunk.rates(best))) seen[name] = Array.from(sums);

  chunk.copy(best, one, 0);
  seen.copy = await power(one);
  for (const response of RESPONSES) {
    chunk.copy(best, one, 0);
    // Sensitivities show only in the next prices.
    chunk.respond(one, response, response === 'capped-scale' ? 2 : 1);
    seen[response] = await power(one);
  }
  chunk.copy(best, one, 0);
  await chunk.fillInTurn(one, 0);
  seen.fillInTurn = await power(one);
  for (const leap of batch.maxBitsPerTone < Infinity ? LEAPS : ['switch']) {
    const quiet = fitted(randomPower(1, size).map((own) => (own * own * own) / 8));
    chunk.leap(quiet, leap, 2);
    seen[leap] = await power(quiet);
    seen[`objectives after a ${leap}`] = Array.from(await chunk.objectives(quiet));
  }
  const faint = fitted(randomPower(1, size).map((own) => own / 64));
  chunk.amplify(faint);
  seen.amplify = await power(faint);
  seen.objectives = Array.from(await chunk.objectives(best));

  const others = chunk.create(level, 3);
  chunk.start(others, randomPower(3, 3 * tones * users));
  chunk.fit(others);
  chunk.recombine(best, others, one);
  seen.recombine = await power(one);
  // A stiff penalty cancels all that a lone user gains, and would leave its choices tied.
  const softness = users > 1 ? tones : 100 * tones;
  const stiffness = randomPower(5, scenarios * users).map((own) => own / softness);
  const lack = randomPower(6, scenarios * users).map((own) => (own - 1) * Math.sqrt(tones));
  chunk.mix(best, others, one, { stiffness, steepest: terms.weight.map((weight) => weight / 2), lack });
  seen.mix = await power(one);
  for (const spoilt of [best, others]) chunk.fit(spoilt);
  const highest = chunk.create(level, 1);
  chunk.keepBest(others, highest);
  seen.keepBest = await power(highest);

  seen.escape = [];
  for (const escape of [
    { shift: 2, silence: 1, raise: -1, others: 1 },
    { shift: -1, silence: -1, raise: 5, others: 0.25 },
    { shift: 0, silence: 0, raise: 2, others: 1 },
    { shift: 0, silence: -1, raise: 3, isRanked: true, others: 0.01 },
    { shift: 1, silence: -1, raise: 1, others: 0.01, first: 2, stride: 3 },
  ]) {
    chunk.escape(best, one, [{ isRanked: false, ...escape }]);
    seen.escape.push(...(await power(one)));
  }

  const thin = fitted(randomPower(4, scenarios * coarse.tones.length * users), coarse);
  await ascend(thin, 1);
  chunk.refine(thin, one);
  seen.refine = await power(one);

  await ascend(best, 3, { first: 5, ceilings: [0.5] });
  seen.ascend = await power(best);

  chunk.widen(randomPower(7, scenarios).map((own) => own + 0.1));
  seen.widen = [];
  for (const on of [level, coarse]) seen.widen.push(...(await chunk.rates(fitted(0.5, on))).nats);

  seen.contested = [];
  for (const share of [1e-3, 0.1, 0.3, 1, 3]) {
    chunk.restart();
    const marked = fitted(0.5);
    chunk.selectContested(marked, share);
    chunk.start(marked, new Float32Array(tones * users));
    seen.contested.push(...(await power(marked)));
  }
  return seen;
}
