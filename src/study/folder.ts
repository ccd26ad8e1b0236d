import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Binder } from '../dsl/channels/binder.js';
import { InputError } from '../model/errors.js';
import type { Algorithm, Settings } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import { FILES } from './files.js';
import { createManifest, type Manifest, noteStudyInput, readManifest } from './manifest.js';
import { isIntact, readProgress } from './progress.js';
import { readScenarios } from './read-rows.js';
import type { LineRow } from './rows.js';
import { drawScenario, settingsFor, type Study } from './study.js';
import { parseStudy } from './study-file.js';

export type { Manifest } from './manifest.js';
export type { LineRow } from './rows.js';

/** The folder of a study, or of one shard, in which every scenario is done. */
export interface StudyFolder {
  path: string;
  manifest: Manifest;
  study: Study;
  /** The rows of each scenario in turn, by algorithm and then by line, in bounded memory. */
  scenarios(): AsyncIterable<LineRow[]>;
  /** One scenario again, with the settings that an algorithm solved it with. */
  draw(index: number, algorithm?: Algorithm): { problem: Problem; settings: Settings; binder?: Binder };
}

export async function openShard(path: string): Promise<StudyFolder> {
  const stored = readManifest(path);
  noteStudyInput(path);
  const progress = readProgress(path);
  const cure = 'Run its fipdb study command again.';
  if (progress.bytes === 0 || progress.done !== stored.range.count) {
    throw new InputError(`${path} has ${progress.done} of its ${stored.range.count} scenarios so far. ${cure}`);
  }
  if (!(await isIntact(path, progress)) || statSync(join(path, FILES.csv)).size !== progress.bytes)
    throw new InputError(`${path}: ${FILES.csv} is not as it was written. ${cure}`);
  const study = parseStudy(stored.source);
  return {
    path,
    manifest: createManifest(study, stored),
    study,
    scenarios: () => readScenarios(path, study),
    draw(index, algorithm = 'fipdb') {
      const { problem, point, binder } = drawScenario(study, index);
      return { problem: problem(), settings: settingsFor(point, algorithm), binder };
    },
  };
}

/** Opens the folder of a whole, finished study. */
export async function openStudy(path: string): Promise<StudyFolder> {
  const folder = await openShard(path);
  if (folder.manifest.range.count === folder.study.scenarios) return folder;
  throw new InputError(`${path} is one shard of a study. Join the shards with fipdb merge first.`);
}
