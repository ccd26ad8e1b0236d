// Several algorithms on one chunk of scenarios, on the calling thread.
import type { Engine } from '../backends/engine.js';
import { InputError } from '../model/errors.js';
import type { Result, Settings } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import { breathe, now, Timer } from '../runtime/timer.js';
import { solveChunkByEach } from './chunk.js';
import type { Job } from './job.js';
import { prepareJob } from './solver.js';

/** Only `back-off` may have masks of its own, and so a chunk of its own. `fipdb` comes last, as its goal may widen the gap. */
function byChunk(jobs: Job[]): Job[][] {
  const named = (algorithm: string): Job[] => jobs.filter(({ settings }) => settings.algorithm === algorithm);
  const apart = named('back-off').filter(({ problem }) => problem.arrays.backOffMask);
  const last = named('fipdb');
  const rest = jobs.filter((job) => !apart.includes(job) && !last.includes(job));
  return [apart, [...rest, ...last]].filter((chunk) => chunk.length > 0);
}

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
  const { name: backend, device } = engine.backend;
  const timer = new Timer(Infinity, () => signal.aborted);
  for (const jobs of byChunk(await Promise.all(all.map((settings) => prepareJob(problem, settings))))) {
    await breathe();
    const [{ problem: shaped, pace }] = jobs;
    const faults = await solveChunkByEach(
      engine,
      { problem: shaped, timer },
      jobs.map((job) => job.settings),
      (solution, settings) =>
        take({ ...solution, settings, backend, device, seconds: (now() - pace.began) / 1000, faults: [] }),
    );
    if (faults) throw new InputError([...faults.values()][0]);
  }
}
