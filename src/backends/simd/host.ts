import { scenarioOf } from '../../model/batch.js';
import { fitsFloat32 } from '../../model/bounds.js';
import { project, projectOnGroups } from '../../model/feasible.js';
import { marginsDbAt } from '../../model/goal-value.js';
import { evenSplit } from '../../model/groups.js';
import { maxSinrOf } from '../../model/scales.js';
import type { Batch, BudgetMode } from '../../model/types.js';
import type { Host } from '../host.js';
import { describeBatch, loadBatch, passOverGains } from './gains.js';
import { loadWholeBits, trimToCap } from './loading.js';
import type { Machine } from './machine.js';

/** The ratios of signal to interference, over the gap, under two sets of powers, [2,B,K,N]. They are left on the stack. */
function ratiosOf(machine: Machine, batch: Batch, first: Float64Array, second: Float64Array): Float64Array {
  const { stack } = machine;
  const ratios = stack.float64(2 * first.length);
  const sets = { first: stack.adopt(Float64Array, first), second: stack.adopt(Float64Array, second), ratios };
  passOverGains(machine, batch, (window) => {
    const [job, gains] = [{ batch: window.batch, ...sets }, window.rows * batch.users ** 2];
    if (!batch.paths) return machine.run('Sinr', job, window.rows, gains);
    const octets = batch.scenarios * Math.ceil(batch.tones / 8);
    machine.run('SinrOfFactors', { sets: machine.record('Sinr', job) }, octets, gains);
  });
  return ratios;
}

/** Fills `bits`, [2,B,N], with each user's under two sets of powers. */
export function scoreBits(
  machine: Machine,
  batch: Batch,
  first: Float64Array,
  second: Float64Array,
  bits: Float64Array,
  wholeBits = false,
): void {
  const { stack } = machine;
  stack.scoped(() => {
    const ratios = ratiosOf(machine, batch, first, second);
    const job = { batch: describeBatch(machine, batch), ratios, maxSinr: maxSinrOf(batch), bits };
    machine.run(wholeBits ? 'CountBits' : 'SumBits', job, 2 * batch.scenarios, ratios.length);
  });
}

/** The host's work on the C kernels, for the `simd` and `webgpu` backends. */
export function simdHost(machine: Machine): Host {
  const { stack } = machine;

  /** The kernel knows only each user's upper limits. The scenarios that have other constraints are projected after it. */
  function toWatts(batch: Batch, budgetMode: BudgetMode, unit: Float64Array, power?: Float32Array): Float64Array {
    const { scenarios, tones, users, fixed } = batch;
    const watts = stack.float64(batch.noise.length);
    stack.scoped(() => {
      const arrays = { unit: stack.adopt(Float64Array, unit), power: power && stack.adopt(Float32Array, power), watts };
      machine.run('ToWatts', { batch: describeBatch(machine, batch), ...arrays }, scenarios);
    });
    if (budgetMode === 'exact') return project(batch, watts, budgetMode);
    for (let i = fixed.findIndex(Boolean); i >= 0 && i < fixed.length; i++) {
      if (!fixed[i]) continue;
      const b = Math.floor(i / users);
      project(scenarioOf(batch, b), watts.subarray(b * tones * users, (b + 1) * tones * users), budgetMode);
      i = (b + 1) * users - 1;
    }
    return projectOnGroups(batch, watts);
  }

  return {
    arena: stack,
    toWatts,
    trimToCap: (...args) => trimToCap(machine, ...args),
    loadWholeBits: (...args) => loadWholeBits(machine, ...args),

    read(problem) {
      stack.free(machine.bottom);
      machine.expect(problem);
      return loadBatch(machine, problem);
    },

    survey(batch, budgetMode) {
      const { scenarios, users } = batch;
      const room = stack.float64(scenarios * users);
      const reach = stack.float64(room.length);
      const [unit, allowance, rateScale] = [0, 1, 2].map(() => stack.float64(room.length));
      const scales = { unit, allowance, exact: stack.array(Uint8Array, room.length), rateScale };
      const given = {
        room,
        reach,
        fixed: stack.adopt(Float64Array, batch.fixed),
        isExact: Number(budgetMode === 'exact'),
      };
      // One strong tone settles a user's scales, so the first window is nearly always enough.
      const isSuspect = passOverGains(machine, batch, (window) => {
        if (window.firstRow === 0) machine.run('SurveyRoom', { batch: window.batch, room, reach }, scenarios);
        machine.run('SurveyReach', { batch: window.batch, reach }, scenarios);
        machine.run('Scales', { batch: window.batch, ...given, ...scales }, room.length);
        return scenarios > 1 || unit.every((watts, i) => watts === 0 || (reach[i] > 0 && rateScale[i] === 1));
      });
      return { scales, isSuspect };
    },

    suspectsGains: (batch) =>
      passOverGains(
        machine,
        batch,
        (window) => machine.run('CheckGains', { batch: window.batch }, window.rows, window.rows * batch.users ** 2),
        true,
      ),

    scaleBounds: (batch, scales, firstRow, into) =>
      stack.scoped(() => {
        const cells = into.length / 2;
        const [noise, mask, extremes] = [stack.float32(cells), stack.float32(cells), stack.float64(16)];
        const [noiseScale, maskScale] = [scales.noiseScale, scales.maskScale].map((own) =>
          stack.adopt(Float64Array, own),
        );
        const job = { batch: describeBatch(machine, batch), noiseScale, maskScale, firstRow, noise, mask, extremes };
        machine.run('ScaleBounds', job, cells / batch.users);
        into.set(noise);
        into.set(mask, cells);
        return extremes.every(fitsFloat32);
      }),

    flatPower: (batch, budgetMode) => toWatts(batch, budgetMode, evenSplit(batch).budget),

    marginsDb: (batch, power, wholeBits) =>
      stack.scoped(() => marginsDbAt(batch, ratiosOf(machine, batch, power, power), wholeBits)),

    bits: (batch, first, second, wholeBits) =>
      stack.scoped(() => {
        const size = batch.budget.length;
        const bits = stack.float64(2 * size);
        scoreBits(machine, batch, first, second, bits, wholeBits);
        const own = bits.slice();
        return [own.subarray(0, size), own.subarray(size)];
      }),
  };
}
