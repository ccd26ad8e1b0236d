import { basename, extname, resolve } from 'node:path';
import type { Row } from '../../dsl/qualify/inventory.js';
import { outputCsv, outputJson, outputOf, outputWorkbook } from '../../dsl/qualify/output.js';
import { type Qualification, qualify } from '../../dsl/qualify/qualify.js';
import type { Question } from '../../dsl/qualify/verdicts.js';
import { type AtomicFile, openAtomicFile } from '../../formats/node/atomic-file.js';
import { InputError } from '../../model/errors.js';
import type { Effort } from '../../model/settings.js';
import { countOf } from '../../report/numbers.js';
import { qualificationHeadlines, qualificationSubject } from '../../report/qualification-summary.js';
import { untilInterrupted } from '../interrupt.js';
import { showProgress, warn } from '../progress.js';
import { compileSparingly } from '../short-run.js';
import type { MachineFlags } from '../solver-flags.js';
import { formatTable } from '../table.js';
import { type InputFlags, readQualifyInput } from './qualify-input.js';

interface QualifyFlags extends MachineFlags, InputFlags {
  output?: string[];
  report?: string[];
  export?: string[];
  effort?: Effort;
  binderSize?: number;
}

/** The output names every one. */
const MOST_ROWS_SHOWN = 20;

/** Rows with the same fault or note share a line. */
function warnOfRows(path: string, rows: Row[]): void {
  const alike = new Map<string, Row[]>();
  for (const row of rows) {
    const text = row.fault ?? row.note;
    if (text) (alike.get(text) ?? alike.set(text, []).get(text)!).push(row);
  }
  for (const [text, [{ row, id }, ...more]] of [...alike].slice(0, MOST_ROWS_SHOWN))
    warn(`${path}, row ${row}${id && ` (${id})`}${more.length > 0 ? ` and ${more.length} more` : ''}: ${text}`);
  const unshown = [...alike.values()].slice(MOST_ROWS_SHOWN).flat().length;
  if (unshown > 0) warn(`${unshown} more rows have faults, which the output names.`);
}

async function contentOf(
  output: string,
  path: string,
  result: Qualification,
  question: Question & { profile: string },
): Promise<string | Uint8Array> {
  switch (extname(output).toLowerCase()) {
    case '.html': {
      const [{ pageText }, { qualificationContent }] = await Promise.all([
        import('../../report/page.js'),
        import('../../report/qualification.js'),
      ]);
      return pageText(qualificationContent(basename(path), result, question));
    }
    case '.xlsx':
      return outputWorkbook(outputOf(result, question));
    case '.json':
      return outputJson(outputOf(result, question), question);
    default:
      return outputCsv(outputOf(result, question));
  }
}

function summaryOf(result: Qualification, question: Question): string {
  const [first, ...rest] = qualificationHeadlines(result, question).map(({ figure, label, detail = '' }) => [
    figure,
    label,
    detail,
  ]);
  return `${qualificationSubject(result, question)}\n\n${formatTable(first, rest, 3)}`;
}

async function writeMasks({ masks, lines }: Qualification, paths: string[], files: AtomicFile[]): Promise<void> {
  const { profiles, rates } = masks!;
  if (profiles.length === 0) return warn(`No verdict needs masks, so ${paths.join(' and ')} is not written.`);
  const { exportText } = await import('../../dsl/channels/ports/write-export.js');
  files.forEach((file, i) => file.write(exportText(masks!, paths[i])));
  for (const file of files) file.commit();
  const held = rates.filter(({ holds }) => holds).length;
  console.log(`\nUnder the exported masks, ${held} of ${countOf(rates.length, 'promised rate')} hold on all tones.`);
  const missed = lines.filter(({ missesUnderMasks }) => missesUnderMasks).map(({ name }) => name);
  if (missed.length === 0) return;
  warn(`The masks miss the tiers of ${missed.slice(0, MOST_ROWS_SHOWN).join(', ')}. Each line's note has its rate.`);
  process.exitCode = (await import('./export.js')).MISSED_EXIT_CODE;
}

/** Ctrl-C writes the binders that are done, and marks the other rows. */
export async function runQualify(path: string, flags: QualifyFlags): Promise<void> {
  const noLines = new InputError(`${path} has no line that can be qualified. Give each a row with its length.`);
  const { inventory, model, question } = await readQualifyInput(path, flags, ({ rows }) => {
    warnOfRows(path, rows);
    if (rows.every(({ fault }) => fault)) throw noLines;
  });
  const outputs = [...new Set([...(flags.output ?? []), ...(flags.report ?? [])])];
  const both = flags.export?.find((name) => outputs.some((output) => resolve(output) === resolve(name)));
  if (both) throw new InputError(`${both} is given to both -o and --export. Give each a name of its own.`);
  const files = outputs.map((output) => openAtomicFile(output));
  const maskFiles = (flags.export ?? []).map((output) => openAtomicFile(output));
  const progress = showProgress(0, 'binders');
  try {
    await untilInterrupted(async (signal) => {
      const options = {
        effort: 'fast' as const,
        ...flags,
        model,
        question,
        signal,
        exportsMasks: maskFiles.length > 0,
      };
      const running = qualify(inventory, { ...options, onProgress: progress.update, onWarning: warn });
      void compileSparingly();
      const result = await running;
      progress.finish();
      const known = new Set(inventory.rows.flatMap(({ row, fault }) => (fault ? row : [])));
      const unmodelled = result.badRows.filter(({ row }) => !known.has(row));
      if (!signal.aborted) warnOfRows(path, unmodelled);
      if (result.lines.length === 0)
        throw signal.aborted ? new Error('Stopped before the first binder was done.') : noLines;
      for (const [i, file] of files.entries()) {
        file.write(await contentOf(outputs[i], path, result, { ...question, profile: model.usual }));
        file.commit();
      }
      console.log(summaryOf(result, question));
      if (result.masks) await writeMasks(result, flags.export!, maskFiles);
      if (outputs.length === 0) warn('For a row for each line, add -o lines.csv.');
      if (signal.aborted) throw new Error('Stopped before the end. The rows that were left are marked not-qualified.');
    });
  } finally {
    progress.finish();
    for (const file of [...files, ...maskFiles]) file.abandon();
  }
}
