import Papa from 'papaparse';
import type { Binder } from '../channels/binder.js';
import { InputError } from '../problem/errors.js';
import type { Algorithm, Settings } from '../problem/settings.js';
import type { Problem } from '../problem/types.js';
import { createManifest, FILES, type Manifest, readManifest } from './manifest.js';
import { isIntact, readCsvBytes, readProgress } from './progress.js';
import { formatHeader, type LineRow, parseRow } from './rows.js';
import { drawScenario, settingsFor, type Study } from './study.js';
import { parseStudy } from './study-file.js';

export { isStudyFolder, type Manifest } from './manifest.js';
export type { LineRow } from './rows.js';

/** The folder of a study, or of one shard, in which every scenario is done. */
export interface StudyFolder {
  path: string;
  manifest: Manifest;
  study: Study;
  /** The bytes of lines.csv below its header. */
  csv(): AsyncIterable<Buffer>;
  /** The rows of each scenario in turn, by algorithm and then by line, in bounded memory. */
  scenarios(): AsyncIterable<LineRow[]>;
  /** One scenario again, with the settings that an algorithm solved it with. */
  draw(index: number, algorithm?: Algorithm): { problem: Problem; settings: Settings; binder?: Binder };
}

/** Names hold no line breaks, so a block can be cut at any. */
async function* readCells(blocks: AsyncIterable<Buffer>): AsyncGenerator<string[][]> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const block of blocks) {
    const bytes = Buffer.concat([rest, block]);
    const end = bytes.lastIndexOf('\n');
    rest = bytes.subarray(end + 1);
    if (end > 0) yield Papa.parse<string[]>(bytes.toString('utf8', 0, end), { delimiter: ',', newline: '\n' }).data;
  }
}

/** Takes out the apostrophes that keep a spreadsheet from running a name. */
function withTrueNames(study: Study, rows: LineRow[]): LineRow[] {
  if (!rows.some((row) => row.name.includes("'"))) return rows;
  const { users } = drawScenario(study, rows[0].scenario);
  return rows.map((row) => ({ ...row, name: users[row.line].name, group: users[row.line].group ?? row.group }));
}

async function* readScenarios(study: Study, blocks: AsyncIterable<Buffer>): AsyncGenerator<LineRow[]> {
  let rows: LineRow[] = [];
  for await (const block of readCells(blocks)) {
    for (const cells of block) {
      const row = parseRow(cells, study.points.length);
      if (rows.length > 0 && row.scenario !== rows[0].scenario) {
        yield withTrueNames(study, rows);
        rows = [];
      }
      rows.push(row);
    }
  }
  if (rows.length > 0) yield withTrueNames(study, rows);
}

export async function openShard(path: string): Promise<StudyFolder> {
  const stored = readManifest(path);
  const progress = readProgress(path);
  const cure = 'Run its fipdb study command again.';
  if (progress.bytes === 0 || progress.done !== stored.range.count) {
    throw new InputError(`${path} has ${progress.done} of its ${stored.range.count} scenarios so far. ${cure}`);
  }
  if (!(await isIntact(path, progress)))
    throw new InputError(`${path}: ${FILES.csv} is not as it was written. ${cure}`);
  const study = parseStudy(stored.source);
  const csv = (): AsyncIterable<Buffer> => readCsvBytes(path, Buffer.byteLength(formatHeader(study)), progress.bytes);
  return {
    path,
    manifest: createManifest(study, stored),
    study,
    csv,
    scenarios: () => readScenarios(study, csv()),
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
