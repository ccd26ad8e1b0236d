export * from './index.js';
export { type LineRow, type Manifest, openStudy, type StudyFolder } from './study/folder.js';
export { runStudy, type StudyOptions, type StudyOutcome } from './study/run.js';
