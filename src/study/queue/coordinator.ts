import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Engine } from '../dispatch.js';
import { fromFailure } from '../failure.js';
import type { Part } from '../solve-range.js';
import type { Range } from '../study.js';
import { Health } from './health.js';
import {
  type Announcement,
  answerSchema,
  answersKey,
  EXPIRY_SECONDS,
  heartbeatKey,
  type QueueJob,
} from './protocol.js';
import { QUEUE_NAME, refusalsKey, studyKey } from './protocol.js';
import { connect, type Connection, within } from './redis.js';

const POLL_MS = 50;
const REFRESH_MS = 1000;
const UNSERVED_MS = 5000;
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
  private readonly queue: Queue<QueueJob>;
  private serving?: Promise<void>;
  private isClosed = false;
  private activeJobs = 0;
  private refreshedAt = -Infinity;
  private readonly health: Health;
  private readonly refusals = new Set<string>();
  /** When a worker last showed that it serves this study. */
  private servedAt = performance.now();
  private workers: 'awaited' | 'present' | 'missed' = 'awaited';

  constructor(
    private readonly connection: Connection,
    private readonly announcement: Announcement,
    private readonly onWarning: (message: string) => void,
  ) {
    this.queue = new connection.bullmq.Queue(QUEUE_NAME, {
      ...connection.queueOptions,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    });
    // These repeat the connection's errors.
    this.queue.on('error', () => {});
    this.health = new Health(connection, `Waiting up to ${OUTAGE_MS / 1000} s for it.`, onWarning);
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
    this.health.stop();
    const { redis } = this.connection;
    const removals = [...this.pending.keys()].map((first) => this.queue.remove(this.jobId(first)));
    const keys = [studyKey, answersKey, heartbeatKey, refusalsKey].map((keyOf) => keyOf(this.run));
    const cleared = Promise.allSettled([redis.del(keys), ...removals]);
    // What cannot be cleared away now expires.
    await within(REFRESH_MS, cleared).catch(() => {});
    redis.disconnect();
  }

  private jobId(first: number): string {
    return `${this.run}-${first}`;
  }

  private async serve(): Promise<void> {
    for (let wellAt = performance.now(); !this.isClosed; await sleep(POLL_MS)) {
      try {
        await within(OUTAGE_MS, this.exchange());
        wellAt = performance.now();
      } catch (error) {
        this.health.fail(error);
        if (performance.now() - wellAt > OUTAGE_MS - POLL_MS) return this.giveUp(error);
        // Reading may still work on a server that takes no writes, so the next exchange must write again.
        this.refreshedAt = -Infinity;
        await sleep(REFRESH_MS);
      }
    }
  }

  private giveUp(error: unknown): void {
    const { address, explain } = this.connection;
    const { state, cure } = this.health.trouble ?? explain(error);
    const failure = new Error(`Redis at ${address} has failed for ${OUTAGE_MS / 1000} s: it ${state}. ${cure}.`);
    for (const { reject } of this.pending.values()) reject(failure);
    this.serving = undefined;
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
    const { redis } = this.connection;
    this.refreshedAt = performance.now();
    await redis.set(studyKey(this.run), JSON.stringify(this.announcement), 'EX', EXPIRY_SECONDS);
    this.activeJobs = await this.queue.getActiveCount();
    for (const refusal of await redis.smembers(refusalsKey(this.run))) this.noteRefusal(refusal);
    if ((await redis.del(heartbeatKey(this.run))) > 0) this.noteService();
    // Workers cannot be heard while the server is away.
    if (this.health.trouble) this.servedAt = performance.now();
    if (performance.now() - this.servedAt > UNSERVED_MS) this.noteAbsence();
  }

  private noteRefusal(refusal: string): void {
    if (!this.refusals.has(refusal)) this.onWarning(`${refusal} Its jobs go to other workers.`);
    this.refusals.add(refusal);
  }

  private noteService(): void {
    if (this.workers === 'missed') this.onWarning('A worker has taken up the study.');
    [this.workers, this.servedAt] = ['present', performance.now()];
  }

  private noteAbsence(): void {
    if (this.workers === 'missed') return;
    const { fipdbVersion, backend } = this.announcement;
    const news = this.workers === 'present' ? `No worker has been heard from for ${UNSERVED_MS / 1000} s. ` : '';
    const flag = backend === 'auto' ? '' : ` --backend ${backend}`;
    const release = this.refusals.size > 0 ? `, from release ${fipdbVersion}` : '';
    this.onWarning(
      `${news}Waiting for workers at ${this.connection.address}. Start some with fipdb worker${flag}${release}.`,
    );
    this.workers = 'missed';
  }

  private async takeAnswers(): Promise<void> {
    for (let text; (text = await this.connection.redis.lpop(answersKey(this.run)));) {
      const answer = answerSchema.parse(JSON.parse(text));
      const pending = this.pending.get(answer.first);
      this.pending.delete(answer.first);
      this.noteService();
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
  return new Coordinator(await connect(url, onWarning), { fipdbVersion, backend, source }, onWarning);
}
