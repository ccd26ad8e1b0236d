// Several algorithms on one chunk of scenarios, on the calling thread.
import type { Engine } from '../backends/engine.js';
import { InputError } from '../model/errors.js';
import type { Result, Settings } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import { breathe, now, Timer } from '../runtime/timer.js';
import { solveChunkByEach } from './chunk.js';
import { prepareJob } from './solver.js';

/**
 * Solves a problem that fits one of the engine's chunks by each of some settings, which differ in their algorithm and in
 * the goal of `fipdb`. The results are a solver's, in any order, and the arrays of each last until `take` returns.
 */
export async function solveTogether(
  engine: Engine,
  problem: Problem,
  all: readonly Settings[],
  signal: AbortSignal,
  take: (result: Result) => void,
): Promise<void> {
  if (all.length === 0) return;
  const { name: backend, device } = engine.backend;
  const jobs = await Promise.all(all.map((settings) => prepareJob(problem, settings)));
  // The goal of `fipdb` may widen the gap, so it comes last.
  const isLast = ({ algorithm }: Settings): number => Number(algorithm === 'fipdb');
  const inTurn = jobs.map((job) => job.settings).sort((a, b) => isLast(a) - isLast(b));
  await breathe();
  const task = { problem: jobs[0].problem, timer: new Timer(Infinity, () => signal.aborted) };
  const faults = await solveChunkByEach(engine, task, inTurn, (solution, settings) =>
    take({ settings, backend, device, seconds: (now() - jobs[0].pace.began) / 1000, faults: [], ...solution }),
  );
  if (faults) throw new InputError([...faults.values()][0]);
}
