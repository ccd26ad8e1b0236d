import { stackProblems } from '../dsl/channels/stack.js';
import { zlib } from '../formats/node/zlib.js';
import { npzResultBytes } from '../formats/results/npz.js';
import { readBatch } from '../model/batch.js';
import { InputError } from '../model/errors.js';
import { goalValues } from '../model/goals/index.js';
import { sumOverTones } from '../model/score.js';
import type { Result, Settings } from '../model/settings.js';
import { shapeGains, shapeProblem } from '../model/shape.js';
import type { Batch, GainShape, Problem } from '../model/types.js';
import { sliceSolution } from '../solve/solution.js';
import { hasGoalValues, rowFormatter } from './rows.js';
import type { Scratch } from './scratch.js';
import { drawScenario, type Range, type Scenario, settingsFor, type Study } from './study.js';

/** What a range of scenarios adds to a study's folder. */
export interface Part {
  /** Its rows of lines.csv. */
  csv: Uint8Array;
  /** A result file for each scenario whose spectra are wanted, and for each algorithm in turn. */
  spectra: Uint8Array[];
  /** How long it took, which sizes later ranges. */
  seconds: number;
}

/** What solves the batches of a range. */
export interface BatchSolver {
  /** Where a batch is drawn. */
  scratch: Scratch;
  /** How many scenarios of this shape it likes to have at once. */
  batchScenarios(shape: GainShape, settings: Settings): number;
  /** Hands over a result for each of the settings, a certified one first. Its arrays last until `take` returns. */
  solve(problem: Problem, all: Settings[], take: (result: Result) => void): Promise<void>;
}

/** A scenario, its rows, and its result files by the place of their algorithm in the study. */
interface Task extends Scenario {
  csv?: Uint8Array;
  spectra: Uint8Array[];
}

/** The problems of as many of some alike scenarios as make a batch. */
function drawProblems(tasks: Task[], solver: BatchSolver): Problem[] {
  const { scratch } = solver;
  scratch.clear();
  const first = tasks[0].problem(scratch);
  const count = solver.batchScenarios(shapeGains(first), tasks[0].point.settings);
  return [first, ...tasks.slice(1, count).map((task) => task.problem(scratch))];
}

/** Solves as many of some alike scenarios as fit in one batch, and returns how many that is. */
async function solveBatch(study: Study, tasks: Task[], solver: BatchSolver): Promise<number> {
  const [{ point }] = tasks;
  const problems = drawProblems(tasks, solver);
  const problem = stackProblems(problems, solver.scratch);
  const formatters = problems.map((own, b) => rowFormatter(tasks[b], own));
  const rows = problems.map((): string[] => []);
  let batch: Batch | undefined;
  let certified: Result | undefined;

  /** The values of the study's goal, which is not the goal that another algorithm than `fipdb` was given. */
  const goalValuesOf = ({ settings, goalValue, bits, power }: Result): Float64Array =>
    settings.goal === point.settings.goal
      ? goalValue
      : goalValues((batch ??= readBatch(shapeProblem(problem))), point.settings, bits, power);

  const take = (result: Result): void => {
    const place = study.algorithms.indexOf(result.settings.algorithm);
    const values = hasGoalValues(study) ? goalValuesOf(result) : undefined;
    const summed = { watts: sumOverTones(result, result.power), ...result };
    if (result.upperBound) certified = result;
    formatters.forEach((format, b) => {
      const bound = certified ? [certified.upperBound![b], certified.targetsImpossible![b] > 0] : [];
      rows[b][place] = format(summed, b, values ? [values[b], ...bound] : []);
      if (tasks[b].index >= study.spectra) return;
      tasks[b].spectra[place] = npzResultBytes({ ...result, ...sliceSolution(result, b, 1) }, problems[b], zlib);
    });
  };

  try {
    await solver.solve(
      problem,
      study.algorithms.map((algorithm) => settingsFor(point, algorithm)),
      take,
    );
    rows.forEach((own, b) => (tasks[b].csv = Buffer.from(own.join(''))));
    return problems.length;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (problems.length === 1) throw new InputError(`Scenario ${tasks[0].index} of the study: ${error.message}`);
    // The solver counts from the start of its batch, so the scenario that it refuses is looked for alone.
    for (const task of tasks) await solveBatch(study, [task], solver);
    throw error;
  }
}

/** Draws and solves a range of scenarios. What comes out for a scenario does not depend on the range that it is in. */
export async function solveRange(study: Study, range: Range, solver: BatchSolver): Promise<Part> {
  const began = performance.now();
  const tasks: Task[] = [];
  const kinds = new Map<string, Task[]>();
  for (let index = range.first; index < range.first + range.count; index++) {
    const task = Object.assign(drawScenario(study, index), { csv: undefined, spectra: [] });
    // Scenarios with as many lines of each entry differ in their arrays alone.
    const kind = `${index % study.points.length} ${task.users.map((user) => user.group)}`;
    if (!kinds.get(kind)?.push(task)) kinds.set(kind, [task]);
    tasks.push(task);
  }
  for (const alike of kinds.values()) {
    while (alike.length > 0) alike.splice(0, await solveBatch(study, alike, solver));
  }
  return {
    csv: Buffer.concat(tasks.map((task) => task.csv!)),
    spectra: tasks.flatMap((task) => task.spectra),
    seconds: (performance.now() - began) / 1000,
  };
}
