import type { Result } from '../../model/settings.js';
import { createNpzWriter } from '../numpy/npz-write.js';
import { joinBytes, type Sink, type Zlib } from '../source.js';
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

/** A whole result file in memory. */
export function npzResultBytes(result: Result, labels: ResultLabels, zlib: Zlib): Uint8Array<ArrayBuffer> {
  const parts: { bytes: Uint8Array; position: number }[] = [];
  const shape = { ...result, isCertified: result.upperBound !== undefined };
  const writer = npzResultWriter((bytes, position) => parts.push({ bytes, position }), shape, labels, zlib);
  writer.write(result, 0);
  writer.finish(result);
  return joinBytes(parts.sort((a, b) => a.position - b.position).map(({ bytes }) => bytes));
}
