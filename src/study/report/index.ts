import type { Report } from '../../report/content.js';
import { checkScenario } from '../../report/solve/scenario.js';
import { createSolver } from '../../solve/solver.js';
import { openStudy, type StudyFolder } from '../folder.js';
import { studyContent } from './content.js';
import { type Findings, findingsOf } from './findings.js';

/** `example` is the scenario to show in detail. */
export async function reportOf(folder: StudyFolder, findings: Findings, example = 0): Promise<Report> {
  // Any warning would be about this choice of backend, which the reader did not make.
  const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
  return studyContent(folder, findings, example, solver).finally(() => solver.dispose());
}

/** The report of the finished study in a folder. */
export async function studyReport(path: string, example = 0): Promise<Report> {
  const folder = await openStudy(path);
  checkScenario(example, folder.manifest.scenarios);
  return reportOf(folder, await findingsOf(folder), example);
}
