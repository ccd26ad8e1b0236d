import { extname } from 'node:path';
import { heap } from '../../model/arena.js';
import { toShaped, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import type { Problem } from '../../model/types.js';
import { createNpzWriter } from '../numpy/npz-write.js';
import { FIELDS, MEMBER_NAMES } from '../problems/members.js';
import { FORMAT_VERSION } from '../version.js';
import { openAtomicFile } from './atomic-file.js';
import { zlib } from './zlib.js';

/** Saves a problem's arrays as .npz, each in the shape and precision that it has. */
export async function writeProblemFile(path: string, problem: Problem): Promise<void> {
  if (extname(path).toLowerCase() !== '.npz')
    throw new InputError(`Cannot write arrays as ${path}. End its name in .npz.`);
  const file = openAtomicFile(path);
  try {
    const npz = createNpzWriter(file.write, zlib);
    for (const field of FIELDS) {
      if (field === 'names' || field === 'minRateMode' || problem[field] === undefined) continue;
      const array = toShaped(field, problem[field]);
      const values = valuesOf(array, heap);
      npz.numbers(MEMBER_NAMES[field], values instanceof Float32Array ? 'float32' : 'float64', array.shape)(values);
    }
    if (problem.names) npz.whole(MEMBER_NAMES.names, problem.names);
    if (problem.minRateMode) npz.whole(MEMBER_NAMES.minRateMode, problem.minRateMode);
    npz.whole('format_version', FORMAT_VERSION);
    npz.finish();
    file.commit();
  } finally {
    file.abandon();
  }
}
