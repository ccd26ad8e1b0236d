export { BackendError, InputError } from './problem/errors.js';
export { type Binder, binderProblem, type Line } from './channels/binder.js';
export { type BinderFileOptions, parseBinder } from './channels/binder-file.js';
export { createSolver, solve } from './solver/solver.js';
export type { Algorithm, BackendChoice, BackendName, Effort, Goal, Init } from './problem/settings.js';
export type { Result, RunInfo, Settings } from './problem/settings.js';
export type { ArrayInput, BudgetMode, Problem, Solution, Status, Tensor } from './problem/types.js';
export type { ChunkSink, Improvement, Progress, SolveOptions, Solver, SolverOptions } from './solver/options.js';
