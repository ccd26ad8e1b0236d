import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../model/errors.js';
import { finishFolder } from './finish.js';
import { openShard, type StudyFolder } from './folder.js';
import { createManifest, isSameStudy, isStudyFolder, writeManifest } from './manifest.js';
import { findChangedModel } from './meanings.js';
import { readRowBytes } from './read-rows.js';
import type { StudyOutcome } from './run.js';
import { spectraPaths, type Store, withStore } from './store.js';
import { compareVersions, credit, versionRanges } from './versions.js';

/** A path stands for one shard, or for the shards directly inside it. */
function shardsAt(path: string, output: string): string[] {
  if (isStudyFolder(path) || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const inside = readdirSync(path)
    .map((name) => join(path, name))
    .filter((each) => isStudyFolder(each) && resolve(each) !== resolve(output));
  return inside.length > 0 ? inside : [path];
}

function checkMeanings(shards: StudyFolder[]): void {
  const defaults = new Set(
    shards.map(({ manifest }) =>
      Object.entries(manifest.source.defaults ?? {})
        .map((pair) => pair.join(': '))
        .join(', '),
    ),
  );
  const releases = shards.flatMap(({ manifest }) =>
    versionRanges(manifest, manifest.range.count).map((each) => each.fipdbVersion),
  );
  const isOneStudy = shards.every(({ manifest }) => isSameStudy(manifest, shards[0].manifest));
  const reason = isOneStudy
    ? findChangedModel(shards[0].study, releases)
    : defaults.size > 1 && `only some were begun under the default ${[...defaults].find(Boolean)}`;
  if (reason)
    throw new InputError(
      `The shards are of several releases, and ${reason}. Run the older ones again, into new folders.`,
    );
}

/** Puts shards in order, after checking that they hold each scenario of one study once. */
function inOrder(shards: StudyFolder[]): StudyFolder[] {
  const [{ path, manifest }] = shards;
  const other = shards.find((shard) => !isSameStudy(shard.manifest, manifest));
  if (other) throw new InputError(`${other.path} and ${path} differ in their study. Give the shards of one.`);
  const sorted = shards
    .filter((shard) => shard.manifest.range.count > 0)
    .sort((a, b) => a.manifest.range.first - b.manifest.range.first);
  const missing: string[] = [];
  let next = 0;
  sorted.forEach((shard, i) => {
    const { first, count } = shard.manifest.range;
    if (first < next) {
      throw new InputError(
        `${sorted[i - 1].path} and ${shard.path} both hold scenario ${first}. Give each shard once.`,
      );
    }
    if (first > next) missing.push(`${next} to ${first - 1}`);
    next = first + count;
  });
  if (next < manifest.scenarios) missing.push(`${next} to ${manifest.scenarios - 1}`);
  if (missing.length > 0) throw new InputError(`Scenarios ${missing.join(', ')} are missing. Give all the shards.`);
  return sorted;
}

function checkSpectra({ path, study, manifest }: StudyFolder): void {
  const lost = spectraPaths(path, study, manifest.range).find((file) => !existsSync(file));
  if (lost) throw new InputError(`${lost} is missing. Run that shard again, into a new folder.`);
}

async function copyShard({ path, study, manifest }: StudyFolder, store: Store): Promise<void> {
  const files = spectraPaths(path, study, manifest.range);
  store.writeSpectra(manifest.range, (i) => readFileSync(files[i]));
  for await (const block of readRowBytes(path, study)) store.appendCsv(block);
  store.advance(manifest.range.count);
}

/** Joins the shards of a study into the folder that one run would have written. */
export async function mergeShards(
  paths: string[],
  folder: string,
  onWarning: (message: string) => void,
): Promise<StudyOutcome> {
  const opened: StudyFolder[] = [];
  for (const path of paths.flatMap((each) => shardsAt(each, folder))) opened.push(await openShard(path));
  checkMeanings(opened);
  const shards = inOrder(opened);
  shards.forEach(checkSpectra);
  const [{ study, manifest: latest }] = shards.toSorted((a, b) =>
    compareVersions(b.manifest.fipdbVersion, a.manifest.fipdbVersion),
  );
  const backend = shards.every((shard) => shard.manifest.backend === latest.backend) ? latest.backend : 'auto';
  const versions = credit(
    shards.flatMap((shard) => versionRanges(shard.manifest, shard.manifest.range.count)),
    latest.fipdbVersion,
  );
  let manifest = createManifest(study, {
    ...latest,
    ...versions,
    backend,
    range: { first: 0, count: study.scenarios },
  });
  return withStore(folder, study, manifest, onWarning, async (store, earlier) => {
    if (store.remaining.count > 0) {
      store.restart();
      if (earlier) writeManifest(folder, manifest);
      for (const shard of shards) await copyShard(shard, store);
      store.save();
    } else if (earlier) {
      manifest = createManifest(study, earlier);
    }
    return { ...store.progress, manifest, summaries: await finishFolder(folder) };
  });
}
