import { setTimeout as sleep } from 'node:timers/promises';
import type { Job as QueuedJob } from 'bullmq';
import { createSolver } from '../../solve/solver.js';
import { LocalThreads } from '../local.js';
import { Health } from './health.js';
import { type JobOptions, Jobs } from './jobs.js';
import { jobSchema, QUEUE_NAME } from './protocol.js';
import { connect, within } from './redis.js';
import { isLostJob } from './trouble.js';

/** The jobs of a worker that has died go back to the queue after about this long. */
const LOCK_MS = 8000;
const FAREWELL_MS = 5000;
/** After putting a job back, so that a worker that can serve it gets there first. */
const PAUSE_MS = 100;

export interface WorkerOptions extends JobOptions {
  signal: AbortSignal;
  /** Ends the worker once it has served no job for this long. */
  idleTimeoutMs?: number;
}

/** Solves the ranges of any study on a queue, until it is stopped. */
export async function runWorker(url: string, options: WorkerOptions): Promise<void> {
  const { backend, threads, gpu, gpuMemory } = options;
  const machine = { threads, gpu, gpuMemory, onWarning: options.log };
  // A backend that cannot run here should end this worker, and not a study.
  await (await createSolver({ ...machine, backend })).dispose();
  const connection = await connect(url, options.log);
  const pool = new LocalThreads(machine);
  const { bullmq, redis, address } = connection;
  const health = new Health(connection, 'Trying again until that is mended.', options.log);
  const jobs = new Jobs(redis, (study, range, backend) => pool.solve(study, range, backend), options);
  let [underWay, idleSince] = [0, performance.now()];
  const take = async (job: QueuedJob, token?: string): Promise<void> => {
    const served = jobs.serve(jobSchema.parse(job.data));
    underWay++;
    const isServed = await served.finally(() => underWay--);
    if (isServed) return void (idleSince = performance.now());
    // A job that was delayed joins the end of the queue, and so does not block those of other studies.
    await job.moveToDelayed(Date.now(), token);
    await sleep(PAUSE_MS);
    throw new bullmq.DelayedError();
  };
  const worker = new bullmq.Worker(QUEUE_NAME, take, {
    ...connection.queueOptions,
    concurrency: pool.size,
    lockDuration: LOCK_MS,
    stalledInterval: LOCK_MS / 4,
  });
  worker.on('error', (error) => {
    // While the server is away, the connection's own errors tell the cause.
    if (redis.status === 'ready' && !isLostJob(error)) health.fail(error);
  });
  options.log(`Taking jobs from ${address}.`);
  const { signal, idleTimeoutMs = Infinity } = options;
  while (!signal.aborted && (underWay > 0 || performance.now() - idleSince < idleTimeoutMs)) await sleep(100);
  health.stop();
  // Jobs that take longer go back to the queue when their locks expire.
  await within(FAREWELL_MS, worker.close()).catch(() => {});
  await pool.close();
  redis.disconnect();
}
