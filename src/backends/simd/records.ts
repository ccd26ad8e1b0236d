// Writes the RECORDs of kernels/ as the C compiler lays them out.
import described from '../../../build/kernels.json';
import type { Kernels } from './kernels.js';
import type { Stack } from './memory.js';

/** Anything in the machine's memory. */
export interface Placed {
  byteOffset: number;
}

export type RecordName = keyof typeof described.records;
type Value = number | Placed | undefined;
/**
 * The fields of a record, in camel case. An undefined pointer is null. They should not begin with a spread, since Node 20
 * then takes microseconds for each that follows.
 */
export type Fields<R extends RecordName> = Record<keyof (typeof described.records)[R], Value>;

interface Field {
  name: string;
  kind: string;
  offset: number;
}

/** Each field is aligned to its size. */
function layOut(kinds: Record<string, string>, pointerBytes: number): { fields: Field[]; bytes: number } {
  let bytes = 0;
  const fields = Object.entries(kinds).map(([name, kind]) => {
    const size = kind === 'pointer' ? pointerBytes : kind === 'double' ? 8 : 4;
    const offset = bytes + (bytes % size);
    bytes = offset + size;
    return { name, kind, offset };
  });
  return { fields, bytes };
}

export type RecordWriter = <R extends RecordName>(name: R, fields: Fields<R>) => Placed;

export function recordWriter(stack: Stack, { base, pointerBytes }: Kernels): RecordWriter {
  const layouts = new Map<RecordName, ReturnType<typeof layOut>>();
  return (record, values: Record<string, Value>) => {
    if (!layouts.has(record)) layouts.set(record, layOut(described.records[record], pointerBytes));
    const { fields, bytes } = layouts.get(record)!;
    const byteOffset = stack.reserve(bytes);
    const { view } = stack;
    for (let i = 0; i < fields.length; i++) {
      const { name, kind, offset } = fields[i];
      const value = values[name] ?? 0;
      const number = typeof value === 'number' ? value : base + value.byteOffset;
      if (kind === 'double') view.setFloat64(byteOffset + offset, number, true);
      else view.setUint32(byteOffset + offset, number, true);
      if (kind === 'pointer' && pointerBytes === 8) view.setUint32(byteOffset + offset + 4, number / 2 ** 32, true);
    }
    return { byteOffset };
  };
}
