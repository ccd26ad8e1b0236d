// The kernels for the cap on bits and for whole bits, against their definitions in src/backends/reference/loading.
import { describe, expect, test } from 'vitest';
import { trimToCap as definedTrim } from '../../src/backends/reference/loading/trim.js';
import * as defined from '../../src/backends/reference/loading/whole-bits.js';
import { REFUSED } from '../../src/backends/round-up.js';
import { availableWidths } from '../../src/backends/simd/kernels.js';
import * as kernels from '../../src/backends/simd/loading.js';
import { Machine } from '../../src/backends/simd/machine.js';
import { readBatch } from '../../src/model/batch.js';
import { project } from '../../src/model/feasible.js';
import { bitLoading } from '../../src/model/score.js';
import { shapeProblem } from '../../src/model/shape.js';
import { factoredProblem, generator, list, randomProblem } from '../support/problems.js';

const CASES = {
  'a few users': randomProblem(1, { tones: 21, users: 3, coupling: 0.002 }),
  'more users than a vector holds': randomProblem(2, { tones: 9, users: 19, coupling: 1e-4 }),
  'users that hear little but each other': {
    ...randomProblem(3, { tones: 8, users: 4, coupling: 0.01 }),
    maxBitsPerTone: 2,
  },
  'a fixed user': { ...randomProblem(4, { tones: 12, users: 5, coupling: 0.002 }), fixed: [1, 0, 0, 0, 0] },
  'users that hear themselves': { ...randomProblem(5, { tones: 12, users: 4, coupling: 0.002 }), selfGain: 1e-9 },
  'factored gains': factoredProblem(6, { tones: 13, users: 10 }).factored,
};

/** A batch of one with a cap on bits, and random feasible powers. */
function posed(problem) {
  const batch = readBatch(shapeProblem({ maxBitsPerTone: 5, ...problem }));
  const random = generator(7);
  const wanted = batch.mask.map((_, i) =>
    random() < 0.2 ? 0 : (2 * random() * batch.budget[i % batch.users]) / batch.tones,
  );
  return [batch, project(batch, wanted, 'at-most')];
}

function expectNear(values, wanted, share) {
  const errors = Array.from(values, (value, i) => (value === wanted[i] ? 0 : Math.abs(value / wanted[i] - 1)));
  expect(Math.max(...errors)).toBeLessThan(share);
}

const never = () => false;

describe.each(availableWidths())('%s', async (width) => {
  const machine = await Machine.create(width);
  const prepared = (problem) => {
    const [batch, power] = posed(problem);
    machine.expect(batch);
    return [batch, power];
  };

  test.each(Object.entries(CASES))('trims %s to the cap as its definition does', (_, problem) => {
    const [batch, power] = prepared(problem);
    const [own, wanted] = [power.slice(), power.slice()];
    kernels.trimToCap(machine, batch, own);
    definedTrim(batch, wanted);
    expect(wanted).not.toEqual(power);
    expectNear(own, wanted, 1e-6);
  });

  test.each(Object.entries(CASES))(
    'rounds %s down, and takes the same offers, as its definition does',
    (_, problem) => {
      const [batch, power] = prepared(problem);
      machine.stack.scoped(() => {
        const twins = [kernels.roundDown(machine, batch, power, never), defined.roundDown(batch, power, never)];
        const [own, wanted] = twins;
        expect([...own.rate]).toEqual([...wanted.rate]);
        const members = list(power.length, (i) => i).filter((i) => own.lost[i] > 0);
        expectNear(
          members.map((i) => own.lost[i]),
          members.map((i) => wanted.lost[i]),
          1e-6,
        );

        const isTaken = (twin, place) => ((twin.offers[0] = place), twin.tryAdding(1), twin.offers[0] !== REFUSED);
        // The kernel leaves out only places at which no bit can be had.
        for (let i = 0; i < power.length; i++) if (!members.includes(i)) expect(isTaken(wanted, i)).toBe(false);
        const [taken, wantedTaken] = twins.map((twin) => list(6, () => members.map((i) => isTaken(twin, i))).flat());
        expect(taken).toEqual(wantedTaken);
        expect(new Set(taken).size).toBe(2);
        const [watts, wantedWatts] = twins.map((twin) => {
          const into = new Float64Array(power.length);
          twin.writeTo(into);
          return into;
        });
        expectNear(watts, wantedWatts, 1e-6);
      });
    },
  );

  test.each([{}, { isFair: true }, { savesPower: true }])('loads the same whole bits for the claims %j', (more) => {
    const [batch, power] = prepared(CASES['a few users']);
    const claims = { target: [0, 70, 0], isHopeless: [false, false, false], weight: [1, 1, 0], isFair: false, ...more };
    const [own, wanted] = [power.slice(), power.slice()];
    kernels.loadWholeBits(machine, batch, own, claims, never);
    defined.loadWholeBits(batch, wanted, claims, never);
    expect(bitLoading(batch, own).map(Math.round)).toEqual(bitLoading(batch, wanted).map(Math.round));
  });
});
