import { version } from '../../package.json';
import { BACKENDS } from '../backends/registry.js';
import { checkOption, oneOf, wholeNumber } from '../model/options.js';
import type { Progress } from '../solve/options.js';
import { findEarlierRun } from './claim.js';
import { dispatch, type Engine } from './dispatch.js';
import { backendFor, localEngine, type MachineOptions, shapeOf } from './local.js';
import {
  createManifest,
  isStudyFolder,
  type Manifest,
  readManifest,
  type StoredManifest,
  writeManifest,
} from './manifest.js';
import { shardRange } from './shard.js';
import type { Part } from './solve-range.js';
import { type Store, withStore } from './store.js';
import { type Range, type Study, studyWarnings } from './study.js';
import { type Overrides, readStudyFile } from './study-file.js';
import type { AlgorithmSummary } from './summary.js';
import { credit, versionRanges } from './versions.js';

export interface StudyOptions extends Overrides, MachineOptions {
  /** The part of the study to run, such as "2/8". */
  shard?: string;
  /** The URL of a Redis server, through which `fipdb worker` processes do the solving. */
  queue?: string;
  /** Stops the run: the promise resolves with fewer than `total` done, and the same call carries on. */
  signal?: AbortSignal;
  /** The first call tells how many scenarios earlier runs have done. */
  onProgress?: (progress: Progress) => void;
}

export interface StudyOutcome extends Progress {
  manifest: Manifest;
  /** Only once a whole study is done. */
  summaries?: AlgorithmSummary[];
}

/** Settles where the study runs before its folder is touched. */
async function startEngine(study: Study, manifest: Manifest, options: StudyOptions): Promise<[Engine, Manifest]> {
  const { threads, gpu, gpuMemory, onWarning, queue } = options;
  if (queue !== undefined) {
    const { queueEngine } = await import('./queue/coordinator.js');
    return [await queueEngine(queue, manifest, onWarning), manifest];
  }
  const machine = { threads, gpu, gpuMemory, onWarning };
  const backend = await backendFor(study, shapeOf(study), { ...machine, backend: manifest.backend });
  return [localEngine(study, backend, machine), { ...manifest, backend }];
}

async function solveRemaining(store: Store, engine: Engine, { signal, onProgress }: StudyOptions): Promise<void> {
  onProgress?.(store.progress);
  const accept = (part: Part, { count }: Range): void => {
    store.append(part, count);
    onProgress?.(store.progress);
  };
  try {
    await dispatch(engine, store.remaining, accept, signal);
  } catch (error) {
    try {
      store.save();
    } catch {
      // The first failure is the one to tell, and the last save still stands.
    }
    throw error;
  }
  store.save();
}

/** The manifest of a folder that has been run before. If another release left it unfinished, it records both. */
function carryOn(
  folder: string,
  study: Study,
  earlier: StoredManifest,
  { done, total }: Progress,
  onWarning: (message: string) => void,
): Manifest {
  const kept = versionRanges(earlier, done);
  const manifest = createManifest(
    study,
    done === total ? earlier : { ...earlier, ...credit(kept, version), id: undefined },
  );
  if (done > 0 && manifest.fipdbVersion !== earlier.fipdbVersion) {
    onWarning(
      `Keeping the rows that fipdb ${earlier.fipdbVersion} solved. This is ${version}, whose rates may differ.`,
    );
  }
  if (done < total && (earlier.fipdbVersion !== version || earlier.earlierVersions)) writeManifest(folder, manifest);
  return manifest;
}

/** Runs a study file into a folder, or carries on where an earlier run of it ended. */
export async function runStudy(file: string, folder: string, options: StudyOptions = {}): Promise<StudyOutcome> {
  const { backend = 'auto', onWarning = console.warn } = options;
  checkOption('backend', backend, oneOf(BACKENDS));
  checkOption('threads', options.threads, wholeNumber(1, 1024));
  // A folder keeps the defaults that it began under, so that all its rows mean the same.
  const defaults = isStudyFolder(folder) ? readManifest(folder).source.defaults : undefined;
  const { study, source } = readStudyFile(file, { ...options, onWarning }, defaults);
  for (const warning of studyWarnings(study)) onWarning(warning);
  const wanted = createManifest(study, { range: shardRange(study.scenarios, options.shard), backend, source });
  // A study keeps the backend that it began on.
  if (backend === 'auto') wanted.backend = findEarlierRun(folder, wanted)?.backend ?? backend;
  const [engine, planned] = await startEngine(study, wanted, { ...options, onWarning });
  try {
    return await withStore(folder, study, planned, onWarning, async (store, earlier) => {
      const manifest = earlier ? carryOn(folder, study, earlier, store.progress, onWarning) : planned;
      await solveRemaining(store, engine, options);
      await engine.close();
      const isWhole = store.progress.done === study.scenarios;
      return {
        ...store.progress,
        manifest,
        summaries: isWhole ? await (await import('./finish.js')).finishFolder(folder) : undefined,
      };
    });
  } finally {
    await engine.close();
  }
}
