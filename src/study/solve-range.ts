import { zlib } from '../formats/node/zlib.js';
import { npzResultBytes } from '../formats/results/npz.js';
import { readBatch } from '../model/batch.js';
import { InputError } from '../model/errors.js';
import { goalValues } from '../model/goals/index.js';
import type { Algorithm, Result, Settings } from '../model/settings.js';
import { shapeProblem } from '../model/shape.js';
import type { Problem } from '../model/types.js';
import { drawBatch } from './batch.js';
import { formatRows, hasGoalValues, isCertified } from './rows.js';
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

type Solve = (problem: Problem, settings: Settings) => Promise<Result>;

interface Task extends Scenario {
  csv: string;
  spectra: Uint8Array[];
}

/** Scenario `b` of a result, without copying. */
function resultOf(result: Result, b: number): Result {
  const { tones, users } = result;
  return {
    ...result,
    scenarios: 1,
    power: result.power.subarray(b * tones * users, (b + 1) * tones * users),
    bits: result.bits.subarray(b * users, (b + 1) * users),
    shortfall: result.shortfall.subarray(b * users, (b + 1) * users),
    heldBack: result.heldBack.subarray(b * users, (b + 1) * users),
    objective: result.objective.subarray(b, b + 1),
    goalValue: result.goalValue.subarray(b, b + 1),
    rounds: result.rounds.subarray(b, b + 1),
    status: [result.status[b]],
    upperBound: result.upperBound?.subarray(b, b + 1),
    targetsImpossible: result.targetsImpossible?.subarray(b, b + 1),
  };
}

/** The value of the study's goal, which is not the goal that another algorithm than `fipdb` was given. */
function goalValueOf(settings: Settings, problem: Problem, result: Result): number {
  if (result.settings.goal === settings.goal) return result.goalValue[0];
  return goalValues(readBatch(shapeProblem(problem)), settings, result.bits, result.power)[0];
}

/** Solves as many of some alike scenarios as fit in one batch, and returns how many that is. */
async function solveBatch(study: Study, tasks: Task[], solve: Solve, batchGains: number): Promise<number> {
  const { batch, problems } = drawBatch(tasks, batchGains);
  try {
    const solveBy = (algorithm: Algorithm): Promise<Result> => solve(batch, settingsFor(tasks[0].point, algorithm));
    const certified = isCertified(study) ? await solveBy('fipdb') : undefined;
    for (const algorithm of study.algorithms) {
      const results = (algorithm === 'fipdb' && certified) || (await solveBy(algorithm));
      problems.forEach((problem, b) => {
        const [task, result] = [tasks[b], resultOf(results, b)];
        const goalValue = hasGoalValues(study) ? [goalValueOf(task.point.settings, problem, result)] : [];
        const bound = certified ? [certified.upperBound![b], certified.targetsImpossible![b] > 0] : [];
        task.csv += formatRows(task, problem, result, [...goalValue, ...bound]);
        if (task.index < study.spectra) task.spectra.push(npzResultBytes(result, problem, zlib));
      });
    }
    return problems.length;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (problems.length === 1) throw new InputError(`Scenario ${tasks[0].index} of the study: ${error.message}`);
    // The solver counts from the start of its batch, so the scenario that it refuses is looked for alone.
    for (const task of tasks) await solveBatch(study, [task], solve, batchGains);
    throw error;
  }
}

/**
 * Draws and solves a range of scenarios, about `batchGains` numbers at a time. What comes out for a scenario does not
 * depend on the range that it is in.
 */
export async function solveRange(study: Study, range: Range, solve: Solve, batchGains: number): Promise<Part> {
  const began = performance.now();
  const tasks: Task[] = [];
  const kinds = new Map<string, Task[]>();
  for (let index = range.first; index < range.first + range.count; index++) {
    const task = Object.assign(drawScenario(study, index), { csv: '', spectra: [] });
    // Scenarios with as many lines of each entry differ in their arrays alone.
    const kind = `${index % study.points.length} ${task.users.map((user) => user.group)}`;
    if (!kinds.get(kind)?.push(task)) kinds.set(kind, [task]);
    tasks.push(task);
  }
  for (const alike of kinds.values()) {
    while (alike.length > 0) alike.splice(0, await solveBatch(study, alike, solve, batchGains));
  }
  return {
    csv: Buffer.from(tasks.map((task) => task.csv).join('')),
    spectra: tasks.flatMap((task) => task.spectra),
    seconds: (performance.now() - began) / 1000,
  };
}
