import { stackingKey, stackProblems } from '../channels/stack.js';
import { resultToNpz } from '../formats/npz-bytes.js';
import { rateMbps } from '../formats/results/members.js';
import { heap } from '../problem/arena.js';
import { expand } from '../problem/arrays.js';
import type { Result } from '../problem/settings.js';
import { type ShapedProblem, shapeProblem } from '../problem/shape.js';
import type { Problem } from '../problem/types.js';
import type { Solver } from '../solver/options.js';
import { formatRow, type LineRow } from './rows.js';
import { drawScenario, type Range, type Scenario, settingsFor, type Study } from './study.js';

/** What a range of scenarios adds to a study's folder. */
export interface Part {
  /** Its rows of lines.csv. */
  csv: Uint8Array;
  /** A result file for each scenario whose spectra are wanted, and for each algorithm in turn. */
  spectra: Uint8Array[];
}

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
async function solveAlike(study: Study, tasks: Task[], solver: Solver, signal?: AbortSignal): Promise<void> {
  const { point } = tasks[0].scenario;
  const batch = stackProblems(tasks.map((task) => task.problem));
  for (const algorithm of study.algorithms) {
    const results = await solver.solve(batch, { ...settingsFor(point, algorithm), signal });
    // A solve that was cut short must not reach the folder.
    signal?.throwIfAborted();
    tasks.forEach((task, b) => {
      const result = resultOf(results, b);
      const { index } = task.scenario;
      for (const row of rowsOf(task, result, index % study.points.length)) task.csv += formatRow(row, point.labels);
      if (index < study.spectra) task.spectra.push(resultToNpz(result, task.problem));
    });
  }
}

/** Draws and solves a range of scenarios. What comes out for each does not depend on the range that it is in. */
export async function solveRange(
  study: Study,
  { first, count }: Range,
  solver: Solver,
  signal?: AbortSignal,
): Promise<Part> {
  const tasks: Task[] = [];
  const batches = new Map<string, Task[]>();
  for (let index = first; index < first + count; index++) {
    const scenario = drawScenario(study, index);
    const problem = scenario.problem();
    const task = { scenario, problem, shaped: shapeProblem(problem), csv: '', spectra: [] };
    const key = `${index % study.points.length} ${stackingKey(task.shaped)}`;
    if (!batches.get(key)?.push(task)) batches.set(key, [task]);
    tasks.push(task);
  }
  for (const batch of batches.values()) await solveAlike(study, batch, solver, signal);
  return { csv: Buffer.from(tasks.map((task) => task.csv).join('')), spectra: tasks.flatMap((task) => task.spectra) };
}
