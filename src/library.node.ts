// As library.ts, for the functions that need Node.
import { FIELD_OPTIONS, type FieldOption } from './formats/problems/members.js';
import { type OpenOptions, type OpenProblem, openProblem as openKnownProblem } from './input/open-problem.js';
import { warnOfOptions } from './library.js';
import { withGainView } from './model/gain-view.js';
import { keysOf } from './model/unknown-keys.js';
import { withGuardedProgress } from './solve/callbacks.js';
import { runStudy as runKnownStudy, type StudyOptions, type StudyOutcome } from './study/run.js';

// prettier-ignore
const OPEN = keysOf<Omit<OpenOptions, FieldOption>>({
  variable: 0, direction: 0, imaginary: 0, directGain: 0, ports: 0, axes: 0, gainUnit: 0, onWarning: 0,
}).concat(FIELD_OPTIONS.map(([, option]) => option));
// prettier-ignore
const STUDY = keysOf<StudyOptions>({
  scenarios: 0, seed: 0, algorithms: 0, effort: 0, spectra: 0, backend: 0, threads: 0, gpu: 0, gpuMemory: 0,
  shard: 0, queue: 0, signal: 0, certify: 0, certifyNodes: 0, onProgress: 0, onWarning: 0,
});

/** Reads a problem from .npz, .npy, .mat, HDF5, JSON, Touchstone, a table or a binder file. */
export async function openProblem(path: string, options: OpenOptions = {}): Promise<OpenProblem> {
  warnOfOptions(options, { place: 'the options of openProblem', keys: OPEN });
  const opened = await openKnownProblem(path, options);
  return opened.binder ? { ...opened, problem: withGainView(opened.problem) } : opened;
}

/** Runs a study file into a folder, or carries on where an earlier run of it ended. */
export async function runStudy(file: string, folder: string, options: StudyOptions = {}): Promise<StudyOutcome> {
  warnOfOptions(options, { place: 'the options of runStudy', keys: STUDY });
  return withGuardedProgress(options, (guarded: StudyOptions) => runKnownStudy(file, folder, guarded));
}
