import { sizeOf, type ShapedArray } from '../../problem/arrays.js';
import { readBatch } from '../../problem/batch.js';
import { project } from '../../problem/feasible.js';
import { maxSinrOf, userScales } from '../../problem/normalise.js';
import type { Batch, BudgetMode } from '../../problem/types.js';
import type { Host } from '../host.js';
import type { Machine } from './machine.js';

/** Reads the gains into the machine's memory. Copying 512 MiB from a file is worth sharing among a team. */
function fetchGain(machine: Machine, gain: ShapedArray): ShapedArray {
  const { stack } = machine;
  if ('data' in gain) {
    const { shape, data } = gain;
    return {
      shape,
      data: data instanceof Float32Array ? stack.adopt(Float32Array, data) : stack.adopt(Float64Array, data),
    };
  }
  const data = stack[gain.precision](sizeOf(gain.shape));
  machine.run('read', data.byteLength / 4, 1 / 8, 1, [gain.fd, gain.byteOffset, data.byteOffset]);
  return { shape: gain.shape, data };
}

/** Writes the description that the kernels take of a batch, and returns its place. */
function describe({ stack, kernels }: Machine, batch: Batch): number {
  const { scenarios, tones, users, gain, gap, noise, mask, budget } = batch;
  const at = stack.reserve(kernels.batchBytes());
  const arrays = [gain, noise, mask, budget].map((array) => array.byteOffset);
  kernels.describeBatch(at, scenarios, tones, users, Number(gain instanceof Float32Array), gap, ...arrays);
  return at;
}

/** The host's work on WebAssembly SIMD, for the `simd` and `webgpu` backends. */
export function simdHost(machine: Machine): Host {
  const { stack, kernels } = machine;
  const bottom = stack.top;
  const place = (values: Float64Array): number => stack.adopt(Float64Array, values).byteOffset;
  const toWatts = (batch: Batch, budgetMode: BudgetMode, unit: Float64Array, power?: Float32Array): Float64Array => {
    const watts = stack.float64(batch.noise.length);
    const from = [place(unit), power ? stack.adopt(Float32Array, power).byteOffset : 0];
    const at = describe(machine, batch);
    machine.run('toWatts', batch.scenarios, batch.tones * batch.users, batch.users, [at, ...from, watts.byteOffset]);
    return budgetMode === 'exact' || batch.fixed.some(Boolean) ? project(batch, watts, budgetMode) : watts;
  };
  return {
    arena: stack,
    toWatts,
    flatPower: (batch, budgetMode) =>
      toWatts(
        batch,
        budgetMode,
        batch.budget.map((watts) => watts / batch.tones),
      ),

    read(problem) {
      stack.top = bottom;
      return readBatch(
        { ...problem, arrays: { ...problem.arrays, gain: fetchGain(machine, problem.arrays.gain) } },
        stack,
      );
    },

    normalise(batch, budgetMode) {
      const { scenarios, tones, users, gap } = batch;
      const at = describe(machine, batch);
      const room = stack.float64(scenarios * users);
      const reach = stack.float64(scenarios * users);
      machine.run('survey', scenarios * users, 8 * tones, users, [at, room.byteOffset, reach.byteOffset]);
      const scales = userScales(batch, room, reach, budgetMode);
      const { unit, rateScale } = scales;
      const boost = unit.map((watts, i) => (gap * rateScale[i]) / watts);
      const perWatt = unit.map((watts) => (watts > 0 ? 1 / watts : 0));
      const exact = stack.adopt(Uint8Array, scales.exact).byteOffset;

      const cross = stack.float32(batch.gain.length);
      const noise = stack.float32(batch.noise.length);
      const mask = stack.float32(batch.noise.length);
      const into = [cross.byteOffset, noise.byteOffset, mask.byteOffset];
      machine.run('normalise', scenarios * tones, users * users, users, [
        at,
        place(unit),
        place(boost),
        place(perWatt),
        exact,
        ...into,
      ]);
      return {
        problem: { scenarios, tones, users, ...scales, cross, noise, mask, maxSinr: maxSinrOf(batch) },
        isSuspect: kernels.isSuspect(at) !== 0,
      };
    },

    bits(batch, first, second) {
      const { scenarios, tones, users } = batch;
      const top = stack.top;
      const at = describe(machine, batch);
      const ratios = stack.float64(2 * first.length).byteOffset;
      const [a, b] = [stack.float64(scenarios * users), stack.float64(scenarios * users)];
      machine.run('sinr', scenarios * tones, users * users, users, [at, place(first), place(second), ratios]);
      machine.run('sumBits', scenarios * users, 4 * tones, users, [
        at,
        ratios,
        maxSinrOf(batch),
        a.byteOffset,
        b.byteOffset,
      ]);
      stack.top = top;
      return [a.slice(), b.slice()];
    },
  };
}
