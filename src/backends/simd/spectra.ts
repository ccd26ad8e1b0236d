import type { Host } from '../host.js';
import type { Machine } from './machine.js';

/** The driver's loops on WebAssembly SIMD. The problem's arrays must be in the machine's memory. */
export function simdSpectra(machine: Machine): Pick<Host, 'copyToAllTones' | 'confine'> {
  const { stack } = machine;
  const indices = (values: Uint32Array): number => stack.adopt(Uint32Array, values).byteOffset;
  return {
    copyToAllTones({ tones, scenario, power }, nearest) {
      const users = power.length / scenario.length / tones.length;
      const fine = stack.float32(scenario.length * nearest.length * users);
      const top = stack.top;
      const arrays = [indices(nearest), stack.adopt(Float32Array, power).byteOffset, fine.byteOffset];
      const args = [users, tones.length, nearest.length, ...arrays];
      machine.run('copyToAllTones', scenario.length, nearest.length * users, users, args);
      stack.top = top;
      return fine;
    },

    confine(problem, { tones, scenario, power }) {
      const { users, mask, allowance } = problem;
      const top = stack.top;
      const confined = stack.adopt(Float32Array, power);
      const spare = stack.float32(scenario.length * users);
      const limits = [mask.byteOffset, stack.adopt(Float64Array, allowance).byteOffset];
      const arrays = [indices(tones), indices(scenario), ...limits, confined.byteOffset, spare.byteOffset];
      machine.run('confine', scenario.length, tones.length * users, users, [
        users,
        tones.length,
        problem.tones,
        ...arrays,
      ]);
      if (confined !== power) power.set(confined);
      stack.top = top;
      return spare.slice();
    },
  };
}
