import { existsSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { naming } from '../../formats/node/file-source.js';
import { readTextFile } from '../../formats/node/text-file.js';
import { parseRegion, type Region } from '../../regions/region-file.js';
import { InputError } from '../../model/errors.js';
import { DEFAULT_SETTINGS } from '../../model/settings.js';
import { bothDirections, type Report } from '../../report/content.js';
import { writePage, writePlots } from '../../report/page.js';
import { regionContent } from '../../report/region.js';
import { studyReport } from '../../study/report/index.js';
import { FILES } from '../../study/files.js';
import { inEachDirection } from '../directions.js';
import type { ReportFlags } from './report-solve.js';
import { solveReport } from './report-solve.js';

/** Each flag that was typed, by its name in `ReportFlags`. */
type TypedFlags = Map<string, string>;

/** A flag that is ignored would leave the reader believing that the report shows its effect. */
function refuse(typed: TypedFlags, applies: (name: string) => boolean, subject: string): void {
  const stray = [...typed].find(([name]) => name !== 'output' && name !== 'svg' && !applies(name));
  if (stray) throw new InputError(`${stray[1]} does not apply to ${subject}, which is already solved. Leave it out.`);
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function readRegion(path: string): Region | undefined {
  const text = /\.json$/i.test(path) ? readTextFile(path) : '';
  try {
    return parseRegion(text);
  } catch (error) {
    throw naming(path, error);
  }
}

async function reportOf(
  input: string,
  result: string | undefined,
  flags: ReportFlags,
  typed: TypedFlags,
): Promise<Report> {
  if (isFolder(input)) {
    if (result !== undefined) throw new InputError(`A study's folder holds its own results. Leave out ${result}.`);
    refuse(typed, (name) => name === 'scenario', 'a study');
    return studyReport(input, flags.scenario);
  }
  const region = readRegion(input);
  if (region) {
    if (result !== undefined) throw new InputError(`A region file holds its own results. Leave out ${result}.`);
    refuse(typed, () => false, 'a region');
    return regionContent(region);
  }
  if (result !== undefined) refuse(typed, (name) => !(name in DEFAULT_SETTINGS), result);
  const [report, upstream] = await inEachDirection({ ...flags, start: result }, (own) =>
    solveReport(input, own.start, own),
  );
  return upstream ? bothDirections(report, upstream) : report;
}

export async function runReport(
  input: string,
  result: string | undefined,
  flags: ReportFlags,
  typed: TypedFlags,
): Promise<void> {
  const report = await reportOf(input, result, flags, typed);
  const page = flags.output ?? (isFolder(input) ? join(input, FILES.report) : `${parse(input).name}.html`);
  writePage(report, page);
  console.log([page, ...(flags.svg === undefined ? [] : writePlots(report, flags.svg))].join('\n'));
}
