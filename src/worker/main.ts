// What a worker runs: the jobs that its pool posts, one after another.
import { takeSums } from '#file-array';
import { portToParent } from '#threads';
import { connect, moving, type PoolFunctions, type WorkerFunctions } from '../runtime/channel.js';
import { type AnyTask, createKeep } from '../runtime/task.js';
import { TASKS } from './tasks.js';

const keep = createKeep();
const unfinished = new Map<number, AbortController>();
let last: Promise<unknown> = Promise.resolve();

const run: WorkerFunctions['run'] = async ({ id, task: name, input }) => {
  try {
    const task = (await TASKS[name]?.()) as AnyTask | undefined;
    if (!task) throw new Error(`There is no task named ${name}.`);
    const output = await task.run(input, {
      signal: unfinished.get(id)!.signal,
      send: (message) => pool.message(id, message),
      keep,
    });
    return moving({ output, sums: takeSums() }, task.buffersOf?.(output) ?? []);
  } finally {
    unfinished.delete(id);
  }
};

const pool = connect<PoolFunctions, WorkerFunctions>(portToParent(), {
  ping() {},
  run(job) {
    const controller = new AbortController();
    if (job.isAborted) controller.abort();
    unfinished.set(job.id, controller);
    const outcome = last.then(() => run(job));
    last = outcome.then(
      () => {},
      () => {},
    );
    return outcome;
  },
  abort: (id) => unfinished.get(id)?.abort(),
});
