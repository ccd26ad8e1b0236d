import { joinTeamTask } from '../backends/simd/team.js';
import { solveTask } from '../solve/task.js';

/** Set by the build. Studies need Node, and so stay out of the browser's worker. */
declare const IS_BROWSER: boolean;

/** What a worker can run, by name. A task that `fipdb solve` does not need is loaded by its first job. */
export const TASKS: Record<string, (() => unknown) | undefined> = {
  solve: () => solveTask,
  'join-team': () => joinTeamTask,
  feed: async () => (await import('../solve/feed.js')).feedTask,
  certify: async () => (await import('../solve/certify-task.js')).certifyTask,
  'search-tones': async () => (await import('../solve/certify-task.js')).searchTonesTask,
  study: IS_BROWSER ? undefined : async () => (await import('../study/task.js')).studyTask,
  qualify: IS_BROWSER ? undefined : async () => (await import('../dsl/qualify/task.js')).qualifyTask,
};
