import { stackingKey, stackProblems } from '../channels/stack.js';
import { resultToNpz } from '../formats/npz-bytes.js';
import { rateMbps } from '../formats/results/members.js';
import { heap } from '../problem/arena.js';
import { expand } from '../problem/arrays.js';
import { InputError } from '../problem/errors.js';
import type { Result, Settings } from '../problem/settings.js';
import { type ShapedProblem, shapeProblem } from '../problem/shape.js';
import type { Problem } from '../problem/types.js';
import { formatRow, type LineRow } from './rows.js';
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

interface Task {
  scenario: Scenario;
  problem: Problem;
  shaped: ShapedProblem;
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
    objective: result.objective.subarray(b, b + 1),
    rounds: result.rounds.subarray(b, b + 1),
    status: [result.status[b]],
  };
}

function rowsOf({ scenario, problem, shaped }: Task, result: Result, point: number): LineRow[] {
  const { tones, users, power, bits, shortfall } = result;
  const [budget, fixed] = [shaped.arrays.budget, shaped.arrays.fixed].map((array) => expand(array, [1, users], heap));
  return scenario.users.map((user, n) => {
    let watts = 0;
    for (let k = 0; k < tones; k++) watts += power[k * users + n];
    return {
      scenario: scenario.index,
      point,
      algorithm: result.settings.algorithm,
      line: n,
      name: user.name,
      group: user.group ?? user.name,
      offsetM: user.offsetM ?? 0,
      lengthM: user.lengthM,
      weight: user.weight ?? 1,
      bits: bits[n],
      rateMbps: rateMbps(bits[n], problem.symbolRateHz ?? NaN),
      targetMbps: (user.minRateBitPerS ?? 0) / 1e6,
      targetMet: shortfall[n] === 0,
      powerMw: 1000 * watts,
      budgetMw: 1000 * (fixed[n] ? watts : budget[n]),
      fixed: fixed[n] > 0,
      status: result.status[0],
    };
  });
}

/** Solves scenarios that share their point and their shape, as one batch. */
async function solveAlike(study: Study, tasks: Task[], solve: Solve): Promise<void> {
  const { point } = tasks[0].scenario;
  const batch = stackProblems(tasks.map((task) => task.problem));
  for (const algorithm of study.algorithms) {
    const results = await solve(batch, settingsFor(point, algorithm));
    tasks.forEach((task, b) => {
      const result = resultOf(results, b);
      const { index } = task.scenario;
      for (const row of rowsOf(task, result, index % study.points.length)) task.csv += formatRow(row, point.labels);
      if (index < study.spectra) task.spectra.push(resultToNpz(result, task.problem));
    });
  }
}

/** The solver counts scenarios from the start of its batch, so one that it refuses is looked for alone. */
async function solveOrBlame(study: Study, tasks: Task[], solve: Solve): Promise<void> {
  try {
    await solveAlike(study, tasks, solve);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (tasks.length === 1) throw new InputError(`Scenario ${tasks[0].scenario.index} of the study: ${error.message}`);
    for (const task of tasks) await solveOrBlame(study, [task], solve);
    throw error;
  }
}

/** Draws scenarios from `first`, until they hold `gains` numbers or the next would be `end`. */
function drawTasks(study: Study, first: number, end: number, gains: number): Task[] {
  const tasks: Task[] = [];
  for (let index = first; index < end && gains > 0; index++) {
    const scenario = drawScenario(study, index);
    const problem = scenario.problem();
    const shaped = shapeProblem(problem);
    tasks.push({ scenario, problem, shaped, csv: '', spectra: [] });
    gains -= shaped.tones * shaped.users ** 2;
  }
  return tasks;
}

/**
 * Draws and solves a range of scenarios, about `batchGains` numbers at a time. What comes out for a scenario does not
 * depend on the range that it is in.
 */
export async function solveRange(study: Study, range: Range, solve: Solve, batchGains: number): Promise<Part> {
  const began = performance.now();
  const end = range.first + range.count;
  const done: Pick<Task, 'csv' | 'spectra'>[] = [];
  while (done.length < range.count) {
    const tasks = drawTasks(study, range.first + done.length, end, batchGains);
    const batches = new Map<string, Task[]>();
    for (const task of tasks) {
      const key = `${task.scenario.index % study.points.length} ${stackingKey(task.shaped)}`;
      if (!batches.get(key)?.push(task)) batches.set(key, [task]);
    }
    for (const batch of batches.values()) await solveOrBlame(study, batch, solve);
    for (const { csv, spectra } of tasks) done.push({ csv, spectra });
  }
  return {
    csv: Buffer.from(done.map((task) => task.csv).join('')),
    spectra: done.flatMap((task) => task.spectra),
    seconds: (performance.now() - began) / 1000,
  };
}
