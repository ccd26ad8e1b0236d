import { project } from '../../problem/feasible.js';
import { evenSplit } from '../../problem/groups.js';
import { maxSinrOf, type UserScales, userScales } from '../../problem/scales.js';
import type { Batch, BudgetMode } from '../../problem/types.js';
import type { Host } from '../host.js';
import { loadBatch, type Window, windowsOf } from './gains.js';
import type { Machine } from './machine.js';
import { simdSpectra } from './spectra.js';

/** The host's work on WebAssembly SIMD, for the `simd` and `webgpu` backends. */
export function simdHost(machine: Machine): Host {
  const { stack, kernels } = machine;
  const bottom = stack.top;
  const place = (values: Float64Array): number => stack.adopt(Float64Array, values).byteOffset;

  /** Writes the description that the kernels take of a batch, and returns its place. */
  function describe({ scenarios, tones, users, gap, noise, mask, budget }: Batch): number {
    const at = stack.reserve(kernels.batchBytes());
    kernels.describeBatch(at, scenarios, tones, users, gap, noise.byteOffset, mask.byteOffset, budget.byteOffset);
    return at;
  }

  function show(at: number, { gain, firstRow, rows }: Window): void {
    kernels.describeGains(at, Number(gain instanceof Float32Array), gain.byteOffset, firstRow, rows);
  }

  /** Runs a kernel whose items are tones. */
  function runOnGains(task: 'normalise' | 'sinr', batch: Batch, at: number, args: number[]): void {
    for (const window of windowsOf(machine, batch)) {
      show(at, window);
      machine.run(task, window.rows, batch.users ** 2, batch.users, [at, ...args]);
    }
  }

  /** One strong tone settles a user's scales, so the first window is nearly always enough. */
  function survey(batch: Batch, at: number, budgetMode: BudgetMode): UserScales {
    const { scenarios, tones, users } = batch;
    const room = stack.float64(scenarios * users);
    const reach = stack.float64(scenarios * users).fill(0);
    for (const window of windowsOf(machine, batch)) {
      show(at, window);
      machine.run('survey', scenarios * users, 8 * tones, users, [at, room.byteOffset, reach.byteOffset]);
      if (window.rows === scenarios * tones) break;
      const { unit, rateScale } = userScales(batch, room, reach, budgetMode);
      if (unit.every((watts, i) => watts === 0 || (reach[i] > 0 && rateScale[i] === 1))) break;
    }
    return userScales(batch, room, reach, budgetMode);
  }

  function toWatts(batch: Batch, budgetMode: BudgetMode, unit: Float64Array, power?: Float32Array): Float64Array {
    const watts = stack.float64(batch.noise.length);
    const from = power ? stack.adopt(Float32Array, power).byteOffset : 0;
    const args = [describe(batch), place(unit), from, watts.byteOffset];
    machine.run('toWatts', batch.scenarios, batch.tones * batch.users, batch.users, args);
    const needsProjecting = budgetMode === 'exact' || batch.groupBudget || batch.fixed.some(Boolean);
    return needsProjecting ? project(batch, watts, budgetMode) : watts;
  }

  return {
    arena: stack,
    ...simdSpectra(machine),
    toWatts,

    flatPower(batch, budgetMode) {
      const shares = evenSplit(batch).budget.map((watts) => watts / batch.tones);
      return toWatts(batch, budgetMode, shares);
    },

    read(problem) {
      stack.top = bottom;
      return loadBatch(machine, problem);
    },

    normalise(batch, budgetMode) {
      const { scenarios, tones, users } = batch;
      const at = describe(batch);
      const scales = survey(batch, at, budgetMode);
      const cross = stack.float32(batch.noise.length * users);
      const noise = stack.float32(batch.noise.length);
      const mask = stack.float32(batch.noise.length);
      const perUser = [place(scales.unit), place(scales.rateScale), stack.adopt(Uint8Array, scales.exact).byteOffset];
      runOnGains('normalise', batch, at, [...perUser, cross.byteOffset, noise.byteOffset, mask.byteOffset]);
      return {
        problem: { scenarios, tones, users, ...scales, cross, noise, mask, maxSinr: maxSinrOf(batch) },
        isSuspect: kernels.isSuspect(at) !== 0,
      };
    },

    bits(batch, first, second) {
      const { scenarios, tones, users } = batch;
      const top = stack.top;
      const at = describe(batch);
      const ratios = stack.float64(2 * first.length).byteOffset;
      const [a, b] = [stack.float64(scenarios * users), stack.float64(scenarios * users)];
      runOnGains('sinr', batch, at, [place(first), place(second), ratios]);
      const args = [at, ratios, maxSinrOf(batch), a.byteOffset, b.byteOffset];
      machine.run('sumBits', scenarios * users, 4 * tones, users, args);
      stack.top = top;
      return [a.slice(), b.slice()];
    },
  };
}
