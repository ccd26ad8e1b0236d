export * from './index.js';
export { type LineRow, type Manifest, openStudy, type StudyFolder } from './study/folder.js';
export { openProblem, runStudy } from './library.node.js';
export type { StudyOptions, StudyOutcome } from './study/run.js';
export { writeProblemFile as writeProblem } from './formats/node/problem-file.js';
export { readResult } from './formats/node/read-result.js';
export { writeResult } from './formats/node/result-file.js';
export type { StoredResult } from './formats/results/stored.js';
export type { OpenOptions, OpenProblem } from './input/open-problem.js';
