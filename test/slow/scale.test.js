import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { generator, list, sum } from '../support/problems.js';

const [TONES, USERS] = [2048, 256];
const [NOISE, BUDGET] = [1e-13, 0.01];

/** Upstream near-far lines, whose loss and crosstalk grow with frequency: 512 MiB of gains. */
function nearFarGains() {
  const random = generator(1);
  const lengths = list(USERS, () => 0.2 + random());
  const coupling = list(USERS * USERS, () => 1e-5 * 100 ** -random());
  const data = new Float32Array(TONES * USERS * USERS);
  for (let k = 0, i = 0; k < TONES; k++) {
    const frequency = 1 + (3 * k) / TONES;
    const direct = lengths.map((length) => 10 ** (-2.5 * length * Math.sqrt(frequency)));
    for (let n = 0; n < USERS; n++) {
      for (let m = 0; m < USERS; m++) data[i++] = direct[m] * (n === m ? 1 : coupling[n * USERS + m] * frequency ** 2);
    }
  }
  return data;
}

function bitsOfUser(data, power, n) {
  const bitsOn = (k) => {
    const heard = (m) => data[(k * USERS + n) * USERS + m] * power[k * USERS + m];
    return Math.log2(1 + heard(n) / (NOISE + sum(list(USERS, (m) => (m === n ? 0 : heard(m))))));
  };
  return sum(list(TONES, bitsOn));
}

test('256 users on 2048 tones solve on simd and on webgpu alike', async () => {
  const data = nearFarGains();
  const problem = { gain: { shape: [TONES, USERS, USERS], data }, noise: NOISE, budget: BUDGET };
  const flat = new Float64Array(TONES * USERS).fill(BUDGET / TONES);
  const flatObjective = sum(list(USERS, (n) => bitsOfUser(data, flat, n)));
  const objectives = [];
  for (const backend of ['simd', 'webgpu']) {
    const { power, bits, objective, status } = await solve(problem, { backend, effort: 'fast' });
    expect(status).toEqual(['converged']);
    for (const n of [0, 100, 255]) {
      expect(bits[n]).toBeCloseTo(bitsOfUser(data, power, n), 6);
      expect(sum(list(TONES, (k) => power[k * USERS + n]))).toBeLessThanOrEqual(BUDGET * (1 + 1e-12));
    }
    expect(objective[0]).toBeGreaterThan(1.02 * flatObjective);
    objectives.push(objective[0]);
  }
  expect(objectives[1] / objectives[0]).toBeCloseTo(1, 3);
});
