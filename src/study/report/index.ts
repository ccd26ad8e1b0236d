import { join } from 'node:path';
import { createSolver } from '../../solve/solver.js';
import { openStudy } from '../folder.js';
import { FILES } from '../files.js';
import type { Report } from '../../report/content.js';
import { writePage } from '../../report/page.js';
import { studyContent } from './content.js';

/** The report of the finished study in a folder. `example` is the scenario to show in detail. */
export async function studyReport(folder: string, example = 0): Promise<Report> {
  const study = await openStudy(folder);
  // Any warning would be about this choice of backend, which the reader did not make.
  const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
  try {
    return await studyContent(study, example, solver);
  } finally {
    await solver.dispose();
  }
}

export async function writeStudyReport(folder: string): Promise<void> {
  writePage(await studyReport(folder), join(folder, FILES.report));
}
