import { extname } from 'node:path';
import { InputError } from '../../model/errors.js';
import type { Result } from '../../model/settings.js';
import type { Shape } from '../../model/types.js';
import { csvResultWriter } from '../results/csv.js';
import { jsonResultWriter } from '../results/json.js';
import { checkFitsMat, matResultWriter } from '../results/mat.js';
import type { ResultLabels, ResultShape, ResultWriter } from '../results/members.js';
import { npzResultWriter } from '../results/npz.js';
import { type AtomicFile, openAtomicFile } from './atomic-file.js';
import { zlib } from './zlib.js';

/** Text is encoded while it is in cache, and written in larger pieces. */
const BUFFERED = { characters: 2 ** 14, bytes: 2 ** 19 };

/** `write` fits `Solver.stream`. The file appears on `finish`. */
export interface ResultFile extends ResultWriter {
  /** Leaves an earlier file of that name as it was. Does nothing after `finish`. */
  abandon(): void;
}

type CreateWriter = (file: AtomicFile, shape: ResultShape, labels: ResultLabels) => ResultWriter;

function buffered(create: typeof csvResultWriter): CreateWriter {
  return (file, shape, labels) => {
    const bytes = Buffer.allocUnsafe(BUFFERED.bytes);
    let [waiting, filled] = ['', 0];
    const flush = (): void => {
      file.write(bytes.subarray(0, filled));
      filled = 0;
    };
    const print = (text: string): void => {
      waiting += text;
      if (waiting.length < BUFFERED.characters) return;
      // A UTF-16 unit takes at most three bytes.
      if (filled + 3 * waiting.length > bytes.length) flush();
      if (3 * waiting.length > bytes.length) file.write(waiting);
      else filled += bytes.write(waiting, filled);
      waiting = '';
    };
    const { write, finish } = create(print, shape, labels);
    return {
      write,
      finish(run) {
        finish(run);
        flush();
        file.write(waiting);
      },
    };
  };
}

const WRITERS: Record<string, CreateWriter | undefined> = {
  '.npz': (file, shape, labels) => npzResultWriter(file.write, shape, labels, zlib),
  '.mat': (file, shape, labels) => matResultWriter(file.write, shape, labels),
  '.csv': buffered(csvResultWriter),
  '.json': buffered(jsonResultWriter),
};

/** Starts a result file in the format of its extension. A path that cannot be written fails here, before any solving. */
export function openResultFile(path: string, shape: Shape, labels: ResultLabels = {}): ResultFile {
  const create = WRITERS[extname(path).toLowerCase()];
  if (!create) throw new InputError(`Cannot write a result as ${path}. End its name in .npz, .mat, .csv or .json.`);
  if (create === WRITERS['.mat']) checkFitsMat(shape);
  const file = openAtomicFile(path);
  // The first solution shows which members there are.
  let writer: ResultWriter | undefined;
  return {
    write(solution, first) {
      writer ??= create(file, { ...shape, isCertified: solution.upperBound !== undefined }, labels);
      writer.write(solution, first);
    },
    finish(run) {
      writer?.finish(run);
      file.commit();
    },
    abandon: file.abandon,
  };
}

/** Saves a result as .npz, .mat, .csv or .json. Given its problem, the file also has the names and the rates. */
export async function writeResult(path: string, result: Result, problem?: ResultLabels): Promise<void> {
  const file = openResultFile(path, result, problem);
  try {
    file.write(result, 0);
    file.finish(result);
  } finally {
    file.abandon();
  }
}
