import { basename, dirname, extname, resolve } from 'node:path';
import { parseBinders, readVersionedYaml } from '../../dsl/channels/binder-file.js';
import { measurementWarnings } from '../../dsl/channels/binder.js';
import type { StandardName } from '../../dsl/channels/standards.js';
import { isMapping } from '../../dsl/channels/yaml/document.js';
import { readCableName, readProfileName } from '../../dsl/channels/yaml/model-names.js';
import { bareName } from '../../dsl/channels/yaml/names.js';
import { openAtomicFile } from '../../formats/node/atomic-file.js';
import { readFrom } from '../../formats/node/file-source.js';
import { readTextFile } from '../../formats/node/text-file.js';
import { checkLimit, LIMITS } from '../../formats/limits.js';
import { DECIBELS, parseQuantity } from '../../formats/quantities.js';
import { InputError } from '../../model/errors.js';
import { checkOption, type Effort, wholeNumber } from '../../model/settings.js';
import { gaugeName, readTier } from '../../dsl/qualify/cells.js';
import { FIELDS } from '../../formats/inventory-columns.js';
import { type BadRow, type Inventory, type InventoryOptions, readInventory } from '../../dsl/qualify/inventory.js';
import { type FileKeys, Model } from '../../dsl/qualify/model.js';
import { outputCsv, outputJson, outputOf, outputWorkbook } from '../../dsl/qualify/output.js';
import { type Qualification, qualify, type QualifyOptions } from '../../dsl/qualify/qualify.js';
import { countOf } from '../../report/numbers.js';
import { qualificationHeadlines, qualificationSubject } from '../../report/qualification-summary.js';
import { createSolver } from '../../solve/solver.js';
import { untilInterrupted } from '../interrupt.js';
import { readFlag } from '../planning-users.js';
import { showProgress, warn } from '../progress.js';
import type { MachineFlags } from '../solver-flags.js';
import { formatTable } from '../table.js';

interface QualifyFlags extends MachineFlags, Pick<InventoryOptions, 'lengthUnit' | 'sheet'> {
  profile?: string;
  output?: string[];
  report?: string[];
  sell?: string;
  percentile?: number;
  draws?: number;
  seed?: number;
  cable?: string;
  margin?: string;
  cancellation?: string;
  like?: string;
  column?: string[];
  effort?: Effort;
}

/** The output names every one. */
const MOST_BAD_ROWS_SHOWN = 20;
const MOST_DRAWS = 1000;
const NOT_INHERITED = ['version', 'name', 'direction', 'lines', 'masks', 'groupbudget', 'minratemode'];

function chosenColumns(texts: string[] = []): InventoryOptions['columns'] {
  const pairs = texts.map((text) => {
    const field = FIELDS.find((name) => text.toLowerCase().startsWith(`${name}=`));
    if (field) return [field, text.slice(field.length + 1)];
    throw new InputError(`--column: "${text}" is not FIELD=HEADING. The fields are ${FIELDS.join(', ')}.`);
  });
  return Object.fromEntries(pairs);
}

function readInventoryFile(path: string, flags: QualifyFlags, profile?: StandardName): Promise<Inventory> {
  const options = { ...flags, profile, columns: chosenColumns(flags.column) };
  return readFrom(path, async (file) => {
    checkLimit('bytes', file.size, LIMITS.textBytes);
    const bytes = file.read(0, file.size);
    file.close();
    return readInventory(bytes, options, warn);
  });
}

/** The keys of a binder file that hold for any binder, under names without case or separators. */
function inheritedKeys(path: string): FileKeys {
  const text = readTextFile(path);
  const readFile = (name: string): string => readTextFile(resolve(dirname(path), name));
  const binders = parseBinders(text, { fileName: path, readFile });
  const lines = binders.flatMap((binder) => binder.lines);
  measurementWarnings(lines).forEach((warning) => warn(warning));
  if (binders.some(({ ports }) => ports) || lines.some(({ measurement }) => measurement))
    warn(`The measurements and masks of ${path} belong to its own lines, so the inventory's lines do not get them.`);
  const entries = Object.entries(readVersionedYaml(text, path, ['version', 'profile', 'lines']).value);
  const keys: FileKeys = Object.fromEntries(
    entries.map(([key, value]) => [bareName(key), value]).filter(([key]) => !NOT_INHERITED.includes(String(key))),
  );
  // A file of one direction says nothing of the other's spectrum, unless the two share their tones as in G.fast.
  const [{ profile }, other] = binders;
  for (const key of other || profile.technology === 'gfast' ? [] : ['tones', 'mask', 'budget']) {
    if (keys[key] !== undefined && !isMapping(keys[key])) keys[key] = { [profile.direction]: keys[key] };
  }
  return keys;
}

function optionsOf(flags: QualifyFlags, keys: FileKeys, { lines }: Inventory, usual?: StandardName): QualifyOptions {
  const { percentile = 10, draws = 200, seed = 1, effort = 'fast', sell } = flags;
  checkOption('--percentile', percentile, [
    (value) => Number(value) >= 0 && Number(value) <= 100,
    'a number from 0 to 100',
  ]);
  checkOption('--draws', draws, wholeNumber(1, MOST_DRAWS));
  checkOption('--seed', seed, wholeNumber(0));
  if (flags.cable !== undefined) keys.cable = readFlag('--cable', () => readCableName(gaugeName(flags.cable!)));
  for (const name of ['margin', 'cancellation'] as const) {
    if (flags[name] !== undefined) keys[name] = readFlag(`--${name}`, () => parseQuantity(flags[name]!, DECIBELS));
  }
  const profile = usual ?? (lines.every((line) => line.profile) ? lines[0].profile : undefined);
  if (profile === undefined) throw new InputError('Say what the lines run, such as --profile vdsl2-17a.');
  if (keys.cancellation === undefined && lines.some(({ vectoringGroup }) => vectoringGroup)) {
    throw new InputError('Some lines are vectored. Say how far their crosstalk falls, such as --cancellation 30dB.');
  }
  const tier = sell === undefined ? undefined : readFlag('--sell', () => readTier(sell.trim()));
  if (tier && tier.down + tier.up === 0) throw new InputError('--sell: give a rate, such as 50Mbit/s.');
  const model = new Model(keys);
  const unknown = lines.filter(({ cable }) => !cable).length;
  if (unknown > 0 && keys.cable === undefined)
    warn(`Assumed 24awg (0.5 mm) for ${countOf(unknown, 'line')} without a gauge. To change that, add --cable.`);
  return { model, profile, marginDb: model.marginDb(profile), percentile, draws, seed, effort, sell: tier };
}

function warnOfBadRows(path: string, badRows: BadRow[]): void {
  for (const { row, id, fault } of badRows.slice(0, MOST_BAD_ROWS_SHOWN))
    warn(`${path}, row ${row}${id && ` (${id})`}: ${fault}`);
  if (badRows.length > MOST_BAD_ROWS_SHOWN)
    warn(`${badRows.length - MOST_BAD_ROWS_SHOWN} more rows are not qualified.`);
}

async function contentOf(
  output: string,
  path: string,
  result: Qualification,
  options: QualifyOptions,
): Promise<string | Uint8Array> {
  switch (extname(output).toLowerCase()) {
    case '.html': {
      const [{ pageText }, { qualificationContent }] = await Promise.all([
        import('../../report/page.js'),
        import('../../report/qualification.js'),
      ]);
      return pageText(qualificationContent(basename(path), result, options));
    }
    case '.xlsx':
      return outputWorkbook(outputOf(result, options));
    case '.json':
      return outputJson(outputOf(result, options), options);
    default:
      return outputCsv(outputOf(result, options));
  }
}

/** Ctrl-C writes the binders that are done, and marks the other rows. */
export async function runQualify(path: string, flags: QualifyFlags): Promise<void> {
  const keys = flags.like === undefined ? {} : inheritedKeys(flags.like);
  const named = flags.profile ?? keys.profile;
  const usual = named === undefined ? undefined : readFlag('--profile', () => readProfileName(String(named)));
  const inventory = await readInventoryFile(path, flags, usual);
  warnOfBadRows(path, inventory.badRows);
  const noLines = new InputError(`${path} has no line that can be qualified. Give each a row with its length.`);
  if (inventory.lines.length === 0) throw noLines;
  const options = optionsOf(flags, keys, inventory, usual);
  const outputs = [...new Set([...(flags.output ?? []), ...(flags.report ?? [])])];
  const files = outputs.map((output) => openAtomicFile(output));
  const solver = await createSolver({ ...flags, onWarning: warn });
  const progress = showProgress(0, 'binders');
  try {
    await untilInterrupted(async (signal) => {
      const result = await qualify(inventory, solver, { ...options, signal, onProgress: progress.update });
      progress.finish();
      const known = new Set(inventory.badRows);
      if (!signal.aborted)
        warnOfBadRows(
          path,
          result.badRows.filter((row) => !known.has(row)),
        );
      if (result.lines.length === 0)
        throw signal.aborted ? new Error('Stopped before the first binder was done.') : noLines;
      for (const [i, file] of files.entries()) {
        file.write(await contentOf(outputs[i], path, result, options));
        file.commit();
      }
      const headlines = qualificationHeadlines(result, options).map(({ figure, label, detail = '' }) => [
        figure,
        label,
        detail,
      ]);
      console.log(`${qualificationSubject(result, options)}\n\n${formatTable(headlines[0], headlines.slice(1), 3)}`);
      if (outputs.length === 0) warn('For a row for each line, add -o lines.csv.');
      if (signal.aborted) throw new Error('Stopped before the end. The rows that were left are marked not-qualified.');
    });
  } finally {
    progress.finish();
    for (const file of files) file.abandon();
    await solver.dispose();
  }
}
