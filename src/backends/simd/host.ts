import { project, projectOnLimits } from '../../model/feasible.js';
import { marginsDbAt } from '../../model/goal-value.js';
import { evenSplit } from '../../model/limits.js';
import { maxSinrOf } from '../../model/scales.js';
import { withinCeilings } from '../../model/score.js';
import type { Batch, BudgetMode } from '../../model/types.js';
import type { Host, Score } from '../host.js';
import { describeBatch, loadBatch, passOverGains } from './gains.js';
import { countWholeBits, loadWholeBits, trimToCap } from './loading.js';
import type { Machine } from './machine.js';

/** The ratios of signal to interference, over the gap, under two sets of powers, [2,B,K,N]. They are left on the stack. */
function ratiosOf(machine: Machine, batch: Batch, first: Float64Array, second: Float64Array): Float64Array {
  const { stack } = machine;
  const ratios = stack.float64(2 * first.length);
  const placed = stack.adopt(Float64Array, first);
  const sets = { first: placed, second: second === first ? placed : stack.adopt(Float64Array, second), ratios };
  passOverGains(machine, batch, (window) => {
    const [job, gains] = [{ batch: window.batch, ...sets }, window.rows * batch.users ** 2];
    if (!batch.paths) return machine.run('Sinr', job, window.rows, gains);
    const octets = batch.scenarios * Math.ceil(batch.tones / 8);
    machine.run('SinrOfFactors', { sets: machine.record('Sinr', job) }, octets, gains);
  });
  return ratios;
}

/** Fills `bits`, [2,B,N], with each user's under two sets of powers. */
function scoreBits(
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
    const sets = first === second ? 1 : 2;
    if (wholeBits) countWholeBits(batch, ratios, bits.subarray(0, sets * batch.scenarios * batch.users));
    else machine.run('SumBits', job, sets * batch.scenarios, ratios.length);
    if (sets === 1) machine.copy(bits.subarray(0, bits.length / 2), bits.subarray(bits.length / 2));
  });
}

function finish(machine: Machine, batch: Batch, given: Float64Array, from: Float64Array, isTrimmed: boolean): Score {
  const { stack } = machine;
  const { scenarios } = batch;
  const [power, weight] = [given, batch.weight].map((own) => stack.adopt(Float64Array, own));
  const start = from === given ? power : stack.adopt(Float64Array, from);
  const described = describeBatch(machine, batch);
  const [bits, objective] = [stack.float64(2 * weight.length), stack.float64(2 * scenarios)];
  const [isReplaced, anyReplaced] = [stack.array(Uint32Array, scenarios), stack.array(Uint32Array, 1)];
  const score = (selected?: Uint32Array): void => {
    if (isTrimmed) trimToCap(machine, batch, power, selected);
    scoreBits(machine, batch, power, start, bits);
    machine.run('Weigh', { batch: described, weight, bits, objective }, 2 * scenarios);
  };
  score();
  machine.run('KeepStart', { batch: described, power, start, bits, objective, isReplaced, anyReplaced }, 1);
  if (isTrimmed) machine.when(anyReplaced, () => score(isReplaced));
  if (power !== given) given.set(power);
  return { bits: bits.subarray(0, weight.length), objective: objective.subarray(0, scenarios) };
}

/** The host's work on the C kernels, for the `simd` and `webgpu` backends. */
export function simdHost(machine: Machine): Host {
  const { stack } = machine;

  /** The kernel knows only each user's upper limits. Other constraints are met after it. */
  function toWatts(batch: Batch, budgetMode: BudgetMode, unit: Float64Array, power?: Float32Array): Float64Array {
    const { scenarios, tones, users, mask, fixed } = batch;
    const watts = stack.float64(batch.noise.length);
    stack.scoped(() => {
      const arrays = { unit: stack.adopt(Float64Array, unit), power: power && stack.adopt(Float32Array, power), watts };
      machine.run('ToWatts', { batch: describeBatch(machine, batch), ...arrays }, scenarios, watts.length);
    });
    if (budgetMode === 'exact') return project(batch, watts, budgetMode);
    fixed.forEach((isFixed, user) => {
      const first = Math.floor(user / users) * tones * users + (user % users);
      for (let i = first; isFixed && i < first + tones * users; i += users) watts[i] = mask[i];
    });
    return projectOnLimits(batch, watts);
  }

  return {
    arena: stack,
    toWatts,
    finish: (...args) => finish(machine, ...args),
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
        if (window.firstRow === 0)
          machine.run('SurveyRoom', { batch: window.batch, room, reach }, scenarios, batch.noise.length);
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

    termsOf(batch, scales) {
      const [weight, price, allowance] = [0, 1, 2].map(() => stack.float32(batch.weight.length).fill(0));
      const [given, rateScale, allowed] = [batch.weight, scales.rateScale, scales.allowance].map((own) =>
        stack.adopt(Float64Array, own),
      );
      const job = { batch: describeBatch(machine, batch), given, rateScale, allowed, weight, allowance };
      machine.run('ScaleTerms', job, batch.scenarios);
      return { weight, price, allowance, exact: scales.exact };
    },

    flatPower: (batch, budgetMode) => toWatts(batch, budgetMode, evenSplit(batch).budget),

    sinr: (batch, power) => stack.scoped(() => ratiosOf(machine, batch, power, power).slice(0, power.length)),

    marginsDb: (batch, power, wholeBits) =>
      stack.scoped(() => marginsDbAt(batch, ratiosOf(machine, batch, power, power), wholeBits)),

    bits: (batch, first, second, wholeBits) =>
      stack.scoped(() => {
        const size = batch.budget.length;
        const bits = stack.float64(2 * size);
        scoreBits(machine, batch, first, second, bits, wholeBits);
        const own = bits.slice();
        return [withinCeilings(batch, own.subarray(0, size)), withinCeilings(batch, own.subarray(size))];
      }),
  };
}
