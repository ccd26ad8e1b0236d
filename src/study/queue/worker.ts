import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { version } from '../../../package.json';
import type { BackendName } from '../../problem/settings.js';
import { createSolver } from '../../solver/solver.js';
import { toFailure } from '../failure.js';
import { backendFor, LocalThreads, type MachineOptions, shapeOf } from '../local.js';
import type { Study } from '../study.js';
import { parseStudy } from '../study-file.js';
import { announcementSchema, type Answer, answersKey, EXPIRY_SECONDS, type Job, jobSchema } from './protocol.js';
import { QUEUE_NAME, studyKey } from './protocol.js';
import { connect, type Connection, within } from './redis.js';

/** The jobs of a worker that has died go back to the queue after about this long. */
const LOCK_MS = 8000;
const FAREWELL_MS = 5000;

export interface WorkerOptions extends Omit<MachineOptions, 'onWarning'> {
  signal: AbortSignal;
  /** Ends the worker once it has had no job for this long. */
  idleTimeoutMs?: number;
  /** Hears what the worker is doing and what goes wrong, a line each. */
  log(message: string): void;
}

async function prepare(announcement: string, options: WorkerOptions): Promise<{ study: Study; backend: BackendName }> {
  const { backend: own = 'auto', threads, log } = options;
  const value = JSON.parse(announcement);
  if (value.fipdbVersion !== version) throw new Error(`It runs fipdb ${version}, and the study ${value.fipdbVersion}.`);
  const { backend: asked, source } = announcementSchema.parse(value);
  if (new Set([asked, own, 'auto']).size > 2)
    throw new Error(`It keeps to the backend ${own}, and the study to ${asked}.`);
  const study = parseStudy(source);
  const backend = await backendFor(study, shapeOf(study), {
    backend: asked === 'auto' ? own : asked,
    threads,
    onWarning: log,
  });
  log(`Working on ${study.name ?? source.fileName} with ${backend}.`);
  return { study, backend };
}

/** Returns what does one job. */
function processor({ redis }: Connection, pool: LocalThreads, options: WorkerOptions): (job: Job) => Promise<void> {
  const prepared = new Map<string, ReturnType<typeof prepare>>();
  async function answer(announcement: string, { first, count }: Job): Promise<Answer> {
    try {
      if (prepared.size > 16) prepared.clear();
      const preparation = prepared.get(announcement) ?? prepare(announcement, options);
      prepared.set(announcement, preparation);
      const { study, backend } = await preparation;
      const { csv, spectra, seconds } = await pool.solve(study, { first, count }, backend);
      const files = spectra.map((file) => Buffer.from(file).toString('base64'));
      return { first, csv: Buffer.from(csv).toString(), spectra: files, seconds };
    } catch (error) {
      const { message, isInput } = toFailure(error);
      options.log(`A job has failed. ${message}`);
      return {
        first,
        failure: { message: isInput ? message : `The worker on ${hostname()} failed. ${message}`, isInput },
      };
    }
  }
  return async (job) => {
    const announcement = await redis.get(studyKey(job.run));
    // Without it, the job's coordinator has stopped.
    if (announcement === null) return;
    const [key, text] = [answersKey(job.run), JSON.stringify(await answer(announcement, job))];
    await redis.multi().rpush(key, text).expire(key, EXPIRY_SECONDS).exec();
  };
}

/** Says when the server goes and when it comes back. */
function watch({ redis, address }: Connection, { log }: WorkerOptions): void {
  const awaitOutage = (): void => {
    redis.once('reconnecting', () => {
      log(`Redis at ${address} is gone. Trying again until it is back.`);
      redis.once('ready', awaitOutage);
    });
    log(`Taking jobs from ${address}.`);
  };
  awaitOutage();
}

/** Solves the ranges of any study on a queue, until it is stopped. */
export async function runWorker(url: string, options: WorkerOptions): Promise<void> {
  // A backend that cannot run here should end this worker, and not a study.
  await (await createSolver({ backend: options.backend, threads: options.threads })).dispose();
  const connection = await connect(url);
  const pool = new LocalThreads({ threads: options.threads, onWarning: options.log });
  const solveJob = processor(connection, pool, options);
  let [jobs, idleSince] = [0, performance.now()];
  const take = async ({ data }: { data: unknown }): Promise<void> => {
    jobs++;
    try {
      await solveJob(jobSchema.parse(data));
    } finally {
      [jobs, idleSince] = [jobs - 1, performance.now()];
    }
  };
  const worker = new connection.bullmq.Worker(QUEUE_NAME, take, {
    connection: connection.redis,
    concurrency: pool.size,
    lockDuration: LOCK_MS,
    stalledInterval: LOCK_MS / 4,
  });
  watch(connection, options);
  worker.on('error', (error) => {
    if (connection.redis.status === 'ready') options.log(`${connection.describe(error)}.`);
  });
  const { signal, idleTimeoutMs = Infinity } = options;
  while (!signal.aborted && (jobs > 0 || performance.now() - idleSince < idleTimeoutMs)) await sleep(100);
  // Jobs that take longer go back to the queue when their locks expire.
  await within(FAREWELL_MS, worker.close()).catch(() => {});
  await pool.close();
  connection.redis.disconnect();
}
