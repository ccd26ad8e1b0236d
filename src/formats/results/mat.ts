import { sizeOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { MOST_VARIABLE_BYTES, writeMat5 } from '../matlab/mat5-write.js';
import type { Sink } from '../source.js';
import { reverseAxes } from '../transpose.js';
import { numericMembers, type ResultLabels, type ResultShape, type ResultWriter, runMembers } from './members.js';

export function checkFitsMat({ scenarios, tones, users }: ResultShape): void {
  if (scenarios * tones * users * 8 > MOST_VARIABLE_BYTES) {
    throw new InputError('The powers take more than the 2 GiB that a .mat file holds. Write the result as .npz.');
  }
}

/** In MATLAB's order the scenario varies fastest, so the whole result is gathered before any of it is written. */
export function matResultWriter(sink: Sink, shape: ResultShape, labels: ResultLabels): ResultWriter {
  const members = numericMembers(shape, labels);
  const arrays = members.map((member) => ({
    shape: member.shape,
    columnMajor: new Float64Array(sizeOf(member.shape)),
  }));
  const statuses: string[] = [];
  return {
    write(solution, first) {
      const { scenarios } = solution;
      members.forEach((member, i) => {
        const { data } = reverseAxes({
          shape: [scenarios, ...member.shape.slice(1)],
          data: new Float64Array(member.of(solution)),
        });
        const { columnMajor } = arrays[i];
        for (let from = 0, to = first; from < data.length; to += shape.scenarios) {
          for (let b = 0; b < scenarios; b++) columnMajor[to + b] = data[from++];
        }
      });
      for (const status of solution.status) statuses.push(status);
    },
    finish(run) {
      const numbers = Object.fromEntries(members.map(({ name }, i) => [name, arrays[i]]));
      writeMat5(sink, { ...numbers, status: statuses, ...runMembers(run, labels) });
    },
  };
}
