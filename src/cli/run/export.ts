import { measurementWarnings } from '../../dsl/channels/binder.js';
import { drawOptionsOf } from '../../dsl/channels/draws.js';
import type { Direction } from '../../dsl/channels/profiles.js';
import { exportText } from '../../dsl/channels/ports/write-export.js';
import { exportBinder, type Subject } from '../../dsl/export/export.js';
import { usualDraws } from '../../dsl/export/promises.js';
import { openAtomicFile } from '../../formats/node/atomic-file.js';
import { InputError } from '../../model/errors.js';
import { checkOption, wholeNumber } from '../../model/options.js';
import { resolveSettings, UNCERTIFIED } from '../../model/settings.js';
import { createSolver } from '../../solve/solver.js';
import { readStudyFile } from '../../study/study-file.js';
import { drawScenario } from '../../study/study.js';
import { untilInterrupted } from '../interrupt.js';
import { warn } from '../progress.js';
import type { MachineFlags, SettingFlags } from '../solver-flags.js';
import { exportSummary, exportSummaryJson, exportWarnings } from './export-summary.js';

interface ExportFlags extends MachineFlags, SettingFlags {
  output: string[];
  per?: 'line' | 'group';
  direction?: Direction;
  scenario?: number;
  json?: boolean;
  percentile?: number;
  draws?: number;
  allowStarving?: boolean;
}

/** The files are written, but a script should not load them unseen. */
export const MISSED_EXIT_CODE = 3;

/** A binder file is read as a study of one scenario in each of its directions. */
function readSubjects(path: string, flags: ExportFlags): Subject[] {
  if (/\.(npz|npy|mat|h5|hdf5|csv|xlsx)$/i.test(path)) {
    throw new InputError(`${path} does not say which standard its lines follow. Give a binder or study file.`);
  }
  const { study } = readStudyFile(path, { onWarning: warn });
  const { scenario = 0, direction } = flags;
  checkOption('--scenario', scenario, wholeNumber(0, study.scenarios - 1));
  const axis = study.sweep.at(-1);
  const indices = axis?.key === 'direction' && axis.values.length === 2 ? [scenario & ~1, scenario | 1] : [scenario];
  if (study.scenarios > indices.length && flags.scenario === undefined) {
    warn(`Took scenario 0 of the study's ${study.scenarios}. For another, add --scenario.`);
  }
  const subjects = indices.map((index): Subject => {
    const { binder, point } = drawScenario(study, index);
    if (!binder) throw new InputError(`${path} describes wireless links. Masks are for DSL binders.`);
    return {
      binder,
      settings: resolveSettings({ ...point.settings, ...flags, ...UNCERTIFIED, algorithm: 'fipdb', wholeBits: false }),
    };
  });
  const chosen = subjects.filter(({ binder }) => binder.profile.direction === (direction ?? binder.profile.direction));
  if (chosen.length === 0) throw new InputError(`${path} has no direction ${direction}. Give it "direction: both".`);
  return chosen;
}

/** Ctrl-C stops the search, and the best masks so far are written as usual. */
export async function runExport(path: string, flags: ExportFlags): Promise<void> {
  const subjects = readSubjects(path, flags);
  measurementWarnings(subjects.flatMap(({ binder }) => binder.lines)).forEach((warning) => warn(warning));
  const masksPer = flags.algorithm === 'back-off' ? undefined : (flags.per ?? 'line');
  if (flags.per && !masksPer) throw new InputError('--algorithm back-off writes no masks. Leave out --per.');
  const draws = drawOptionsOf({ draws: usualDraws(subjects[0].binder), ...flags });
  const files = flags.output.map((output) => openAtomicFile(output));
  const solver = await createSolver({ ...flags, onWarning: warn });
  try {
    await untilInterrupted(async (signal) => {
      const result = await exportBinder(subjects, solver, {
        ...draws,
        masksPer,
        allowsStarving: flags.allowStarving,
        signal,
      });
      files.forEach((file, i) => file.write(exportText(result, flags.output[i])));
      for (const file of files) file.commit();
      console.log(flags.json ? exportSummaryJson(result) : exportSummary(result));
      if (signal.aborted) warn('Stopped early. The masks are valid, but may not be the best.');
      exportWarnings(result).forEach(warn);
      if (result.rates.some(({ holds }) => holds === false)) process.exitCode = MISSED_EXIT_CODE;
    });
  } finally {
    for (const file of files) file.abandon();
    await solver.dispose();
  }
}
