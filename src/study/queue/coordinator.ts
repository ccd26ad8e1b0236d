import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Engine } from '../dispatch.js';
import { fromFailure } from '../failure.js';
import type { Part } from '../solve-range.js';
import type { Range } from '../study.js';
import { type Announcement, answerSchema, answersKey, EXPIRY_SECONDS, type Job } from './protocol.js';
import { QUEUE_NAME, studyKey } from './protocol.js';
import { connect, type Connection, within } from './redis.js';

const POLL_MS = 50;
const REFRESH_MS = 1000;
const LONELY_MS = 5000;
const OUTAGE_MS = 20_000;
/** Jobs that wait in the queue beyond those for the workers known so far. */
const SPARE_JOBS = 8;

interface Pending {
  range: Range;
  isQueued: boolean;
  resolve(part: Part): void;
  reject(error: unknown): void;
}

class Coordinator implements Engine {
  readonly rangeSeconds = 1;
  private readonly run = randomUUID();
  private readonly pending = new Map<number, Pending>();
  private readonly queue: Queue<Job>;
  private serving?: Promise<void>;
  private isClosed = false;
  private activeJobs = 0;
  private refreshedAt = -Infinity;
  /** Infinity once a worker has been seen, or their absence has been reported. */
  private lonelyAt = performance.now() + LONELY_MS;

  constructor(
    private readonly connection: Connection,
    private readonly announcement: Announcement,
    private readonly onWarning: (message: string) => void,
  ) {
    this.queue = new connection.bullmq.Queue(QUEUE_NAME, {
      connection: connection.redis,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    });
    // An outage that lasts is reported by `serve`.
    this.queue.on('error', () => {});
  }

  slots(): number {
    return 2 * this.activeJobs + SPARE_JOBS;
  }

  solve(range: Range): Promise<Part> {
    const part = new Promise<Part>((resolve, reject) => {
      this.pending.set(range.first, { range, isQueued: false, resolve, reject });
    });
    this.serving ??= this.serve();
    return part;
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    const { redis } = this.connection;
    const removals = [...this.pending.keys()].map((first) => this.queue.remove(this.jobId(first)));
    const cleared = Promise.allSettled([redis.del(studyKey(this.run), answersKey(this.run)), ...removals]);
    // What cannot be cleared away now expires.
    await within(REFRESH_MS, cleared).catch(() => {});
    redis.disconnect();
  }

  private jobId(first: number): string {
    return `${this.run}-${first}`;
  }

  private async serve(): Promise<void> {
    const { address, describe } = this.connection;
    try {
      for (; !this.isClosed; await sleep(POLL_MS)) await within(OUTAGE_MS, this.exchange());
    } catch (error) {
      const failure = new Error(`Redis at ${address} has failed: ${describe(error)}.`);
      for (const { reject } of this.pending.values()) reject(failure);
      this.serving = undefined;
    }
  }

  private async exchange(): Promise<void> {
    await this.takeAnswers();
    const isDue = performance.now() - this.refreshedAt > REFRESH_MS;
    if (isDue && !this.isClosed) await this.refresh();
    // BullMQ ignores a job whose id it still has, so this only brings back the lost ones.
    const jobs = [...this.pending.values()].filter((each) => isDue || !each.isQueued);
    if (jobs.length === 0 || this.isClosed) return;
    for (const job of jobs) job.isQueued = true;
    await this.queue.addBulk(
      jobs.map(({ range }) => ({
        name: 'range',
        data: { run: this.run, ...range },
        opts: { jobId: this.jobId(range.first) },
      })),
    );
  }

  private async refresh(): Promise<void> {
    const { redis, address } = this.connection;
    this.refreshedAt = performance.now();
    await redis.set(studyKey(this.run), JSON.stringify(this.announcement), 'EX', EXPIRY_SECONDS);
    this.activeJobs = await this.queue.getActiveCount();
    if (this.activeJobs === 0 && performance.now() < this.lonelyAt) return;
    if (this.activeJobs === 0) this.onWarning(`Waiting for workers at ${address}. Start some with fipdb worker.`);
    this.lonelyAt = Infinity;
  }

  private async takeAnswers(): Promise<void> {
    for (let text; (text = await this.connection.redis.lpop(answersKey(this.run)));) {
      const answer = answerSchema.parse(JSON.parse(text));
      const pending = this.pending.get(answer.first);
      this.pending.delete(answer.first);
      this.lonelyAt = Infinity;
      if ('failure' in answer) {
        pending?.reject(fromFailure(answer.failure));
      } else {
        const spectra = answer.spectra.map((file) => Buffer.from(file, 'base64'));
        pending?.resolve({ csv: Buffer.from(answer.csv), spectra, seconds: answer.seconds });
      }
    }
  }
}

/** Has the workers of a Redis queue solve a study's ranges. */
export async function queueEngine(
  url: string,
  { fipdbVersion, backend, source }: Announcement,
  onWarning: (message: string) => void = console.warn,
): Promise<Engine> {
  return new Coordinator(await connect(url), { fipdbVersion, backend, source }, onWarning);
}
