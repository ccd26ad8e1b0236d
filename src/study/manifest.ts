import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import * as z from 'zod';
import { version } from '../../package.json';
import { writeAtomically } from '../formats/node/atomic-file.js';
import { reasonOf } from '../formats/node/file-source.js';
import { noteInput } from '../formats/node/overwrite.js';
import { decodeText } from '../formats/text.js';
import { InputError } from '../model/errors.js';
import { type BackendChoice, BACKENDS } from '../backends/registry.js';
import { type Algorithm, ALGORITHMS, EFFORTS, type Settings } from '../model/settings.js';
import { FILES } from './files.js';
import { earlierDefaults } from './meanings.js';
import type { Range, Study } from './study.js';
import { parseStudy, type StudySource } from './study-file.js';
import type { VersionRange } from './versions.js';

const FORMAT = 'fipdb-study';
const FORMAT_VERSION = 2;

/** What a folder's results are of, and how they were found. It holds no times. */
export interface Manifest {
  format: typeof FORMAT;
  formatVersion: number;
  /** The release that solves the scenarios, but for those in `earlierVersions`. */
  fipdbVersion: string;
  /** The scenarios that other releases solved, where a study was carried on or merged after an upgrade. */
  earlierVersions?: VersionRange[];
  /** A digest of the study as `fipdbVersion` understood it, which comments and spelling do not change. */
  id: string;
  name: string;
  kind: 'binder' | 'wireless';
  /** Over all points and shards. */
  scenarios: number;
  /** The scenarios that this folder is for: all of them, or a shard's. */
  range: Range;
  seed: number;
  algorithms: Algorithm[];
  /** `auto` where several machines each chose their own. */
  backend: BackendChoice;
  sweep: Study['sweep'];
  /** Each point's value for each key of the sweep. */
  points: string[][];
  /** Those of the first point. */
  settings: Settings;
  source: StudySource;
}

const count = z.int().nonnegative();
const rangeSchema = z.object({ first: count, count });

export const sourceSchema: z.ZodType<StudySource> = z.object({
  fileName: z.string(),
  text: z.string(),
  files: z.record(z.string(), z.string()),
  overrides: z
    .object({
      scenarios: count.positive(),
      seed: count,
      algorithms: z.array(z.enum(ALGORITHMS)).min(1),
      effort: z.enum(EFFORTS),
      certify: z.number().min(1e-6).lt(1),
      certifyNodes: count.positive(),
      spectra: z.union([count, z.boolean()]),
    })
    .partial(),
  defaults: z.record(z.string(), z.string()).optional(),
});

/** What cannot be worked out again from the source. */
const storedSchema = z.object({
  fipdbVersion: z.string(),
  earlierVersions: z.array(z.object({ fipdbVersion: z.string(), range: rangeSchema })).optional(),
  id: z.string(),
  range: rangeSchema,
  backend: z.enum(BACKENDS),
  source: sourceSchema,
});

export type StoredManifest = z.output<typeof storedSchema>;

function studyId(study: Study): string {
  // JSON would turn both infinities into null.
  const text = JSON.stringify(study, (_, value) => (typeof value === 'number' ? String(value) : value));
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** Releases may digest one study differently, so the digests are made again from the sources. */
export function isSameStudy(a: StoredManifest, b: StoredManifest): boolean {
  try {
    return studyId(parseStudy(a.source)) === studyId(parseStudy(b.source));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export function createManifest(
  study: Study,
  stored: Pick<StoredManifest, 'range' | 'backend' | 'source'> & Partial<StoredManifest>,
): Manifest {
  const [{ template, settings }] = study.points;
  return {
    format: FORMAT,
    formatVersion: FORMAT_VERSION,
    fipdbVersion: stored.fipdbVersion ?? version,
    ...(stored.earlierVersions && { earlierVersions: stored.earlierVersions }),
    id: stored.id ?? studyId(study),
    name: study.name ?? parse(stored.source.fileName).name,
    kind: 'radio' in template ? 'wireless' : 'binder',
    scenarios: study.scenarios,
    range: stored.range,
    seed: template.seed,
    algorithms: study.algorithms,
    backend: stored.backend,
    sweep: study.sweep,
    points: study.points.map((point) => point.labels),
    settings: { ...settings, algorithm: study.algorithms[0] },
    source: stored.source,
  };
}

/** The value of one of a folder's own JSON files, which are not inputs. Undefined if it is missing or broken. */
export function readJson(path: string): unknown {
  try {
    return JSON.parse(decodeText(readFileSync(path)));
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (!syscall || code === 'ENOENT' || code === 'ENOTDIR') return undefined;
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}

export function isStudyFolder(folder: string): boolean {
  return existsSync(join(folder, FILES.manifest));
}

export function writeManifest(folder: string, manifest: Manifest): void {
  writeAtomically(join(folder, FILES.manifest), `${JSON.stringify(manifest, null, 2)}\n`, { durable: true });
}

/** Says that the command reads a study's folder, and so must not replace its records. */
export function noteStudyInput(folder: string): void {
  for (const name of [FILES.manifest, FILES.progress, FILES.csv]) noteInput(join(folder, name));
}

export function readManifest(folder: string): StoredManifest {
  const path = join(folder, FILES.manifest);
  const value = readJson(path);
  const head = z.object({ format: z.literal(FORMAT), formatVersion: z.int() }).safeParse(value);
  if (!head.success)
    throw new InputError(`${folder} is not the folder of a study: it has no ${FILES.manifest} of fipdb's.`);
  if (head.data.formatVersion > FORMAT_VERSION) {
    throw new InputError(
      `${path} has format version ${head.data.formatVersion}, and this fipdb reads ${FORMAT_VERSION}. Upgrade fipdb.`,
    );
  }
  const stored = storedSchema.safeParse(value);
  if (!stored.success) {
    const place = stored.error.issues[0].path.join('.');
    throw new InputError(`${path} is damaged at ${place}. Run the study into a new folder.`);
  }
  const { source } = stored.data;
  if (head.data.formatVersion === 1) source.defaults = earlierDefaults(value as Partial<Manifest>, source);
  return stored.data;
}
