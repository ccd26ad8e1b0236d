import { dirname, resolve } from 'node:path';
import { parseBinder } from '../channels/binder-file.js';
import { type Binder, binderProblem } from '../channels/binder.js';
import { readTextFile } from '../formats/node/file-source.js';
import type { Problem } from '../problem/types.js';

/** Reads a YAML binder file. The measurements that it names lie beside it. */
export function readBinderFile(path: string): { problem: Problem; binder: Binder } {
  const readFile = (measurement: string): string => readTextFile(resolve(dirname(path), measurement));
  const binder = parseBinder(readTextFile(path), { fileName: path, readFile });
  return { problem: binderProblem(binder), binder };
}
