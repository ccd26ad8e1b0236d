// What a worker does with the jobs that it takes.
import { hostname } from 'node:os';
import type { Redis } from 'ioredis';
import { version } from '../../../package.json';
import { InputError, messageOf } from '../../model/errors.js';
import type { BackendName } from '../../model/settings.js';
import { toFailure } from '../failure.js';
import { backendFor, type MachineOptions, shapeOf } from '../local.js';
import type { Part } from '../solve-range.js';
import type { Range, Study } from '../study.js';
import { parseStudy } from '../study-file.js';
import { announcementSchema, type Answer, answersKey, EXPIRY_SECONDS, HEARTBEAT_MS, heartbeatKey } from './protocol.js';
import { type QueueJob, refusalsKey, studyKey } from './protocol.js';

/** How long a worker that has failed leaves a study to the others. The failure may pass, as when a GPU is reset. */
const RETRY_MS = 10_000;
const MOST_RUNS = 16;

export interface JobOptions extends Omit<MachineOptions, 'onWarning'> {
  /** Hears what the worker is doing and what goes wrong, a line each. */
  log(message: string): void;
}

interface Prepared {
  study: Study;
  backend: BackendName;
}

/** This worker's part in one run of a study. */
interface OpenStudy {
  prepared?: Promise<Prepared>;
  refusal?: { reason: string; until: number };
}

/** Why this worker can never serve a study, if so. Another release may announce a study in another form. */
function findMismatch(
  announcement: Record<string, unknown>,
  { backend: own = 'auto' }: JobOptions,
): string | undefined {
  const { fipdbVersion, backend } = announcement;
  if (fipdbVersion !== version) return `It runs fipdb ${version}, and the study ${fipdbVersion}.`;
  const isOtherBackend = new Set([backend, own, 'auto']).size > 2;
  return isOtherBackend ? `It keeps to the backend ${own}, and the study to ${backend}.` : undefined;
}

async function prepare(announcement: unknown, { backend: own, log, ...machine }: JobOptions): Promise<Prepared> {
  const { backend: asked, source } = announcementSchema.parse(announcement);
  const study = parseStudy(source);
  const backend = await backendFor(study, shapeOf(study), {
    ...machine,
    backend: asked === 'auto' ? own : asked,
    onWarning: log,
  });
  log(`Working on ${study.name ?? source.fileName} with ${backend}.`);
  return { study, backend };
}

export class Jobs {
  private readonly runs = new Map<string, OpenStudy>();

  constructor(
    private readonly redis: Redis,
    private readonly solve: (study: Study, range: Range, backend: BackendName) => Promise<Part>,
    private readonly options: JobOptions,
  ) {}

  /** Answers a job, or returns false to leave it to another worker. */
  async serve(job: QueueJob): Promise<boolean> {
    const text = await this.redis.get(studyKey(job.run));
    // Without it, the job's coordinator has stopped.
    if (text === null) return true;
    const run = this.runOf(job.run);
    if (!run.refusal || performance.now() > run.refusal.until) {
      const answer = await this.answer(run, JSON.parse(text), job);
      if (answer) {
        await this.redis.rpush(answersKey(job.run), JSON.stringify(answer));
        await this.redis.expire(answersKey(job.run), EXPIRY_SECONDS);
        return true;
      }
    }
    await this.redis.sadd(
      refusalsKey(job.run),
      `The worker on ${hostname()} cannot serve this study. ${run.refusal?.reason}`,
    );
    await this.redis.expire(refusalsKey(job.run), EXPIRY_SECONDS);
    return false;
  }

  private runOf(id: string): OpenStudy {
    if (!this.runs.has(id) && this.runs.size >= MOST_RUNS) this.runs.clear();
    const run = this.runs.get(id) ?? {};
    this.runs.set(id, run);
    return run;
  }

  private refuse(run: OpenStudy, reason: string, milliseconds: number): undefined {
    if (reason !== run.refusal?.reason) this.options.log(`This worker leaves a study to the others. ${reason}`);
    run.refusal = { reason, until: performance.now() + milliseconds };
  }

  /** Only a fault of the study itself is an answer, since every worker would find it. */
  private async answer(
    run: OpenStudy,
    announcement: Record<string, unknown>,
    job: QueueJob,
  ): Promise<Answer | undefined> {
    const mismatch = findMismatch(announcement, this.options);
    if (mismatch) return this.refuse(run, mismatch, Infinity);
    const { first, count } = job;
    const beat = (): void => void this.redis.set(heartbeatKey(job.run), '', 'EX', EXPIRY_SECONDS).catch(() => {});
    const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
    try {
      const { study, backend } = await (run.prepared ??= prepare(announcement, this.options));
      const { csv, spectra, seconds } = await this.solve(study, { first, count }, backend);
      const files = spectra.map((file) => Buffer.from(file).toString('base64'));
      return { first, csv: Buffer.from(csv).toString(), spectra: files, seconds };
    } catch (error) {
      if (!(error instanceof InputError))
        return this.refuse(run, `It has failed: ${messageOf(error).replace(/\.?$/, '.')}`, RETRY_MS);
      this.options.log(`The study is at fault. ${error.message}`);
      return { first, failure: toFailure(error) };
    } finally {
      clearInterval(heartbeat);
    }
  }
}
