import { createNpzWriter } from '../numpy/npz-write.js';
import type { Sink, Zlib } from '../source.js';
import { numericMembers, type ResultLabels, type ResultShape, type ResultWriter, runMembers } from './members.js';

/** Room for any status. */
const STATUS_WIDTH = 16;

/** Each chunk goes straight to its place in the archive. */
export function npzResultWriter(sink: Sink, shape: ResultShape, labels: ResultLabels, zlib: Zlib): ResultWriter {
  const npz = createNpzWriter(sink, zlib);
  const members = numericMembers(shape, labels);
  const appends = members.map((member) => npz.numbers(member.name, member.type, member.shape));
  const appendStatus = npz.text('status', STATUS_WIDTH, [shape.scenarios]);
  return {
    write(solution) {
      members.forEach((member, i) => appends[i](member.of(solution)));
      appendStatus(solution.status);
    },
    finish(run) {
      for (const [name, value] of Object.entries(runMembers(run, labels))) npz.whole(name, value);
      npz.finish();
    },
  };
}
