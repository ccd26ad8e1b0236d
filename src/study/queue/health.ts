import { type Connection, within } from './redis.js';
import { Timeout, type Trouble } from './trouble.js';

const PROBE_KEY = 'fipdb:probe';
const PROBE_MS = 1000;
const PATIENCE_MS = 5000;
/** The server is well once it has also gone this long without an error, so that a recurring one is told only once. */
const QUIET_MS = 3000;

/** Says once what is wrong with the server, again when that changes, and when it is well. */
export class Health {
  /** Undefined while the server is well. */
  trouble?: Trouble;
  private failedAt = -Infinity;
  private timer?: NodeJS.Timeout;

  /** `plan` is a sentence on what the caller does meanwhile. */
  constructor(
    private readonly connection: Connection,
    private readonly plan: string,
    private readonly log: (message: string) => void,
  ) {
    connection.redis.on('error', (error) => this.fail(error));
    this.timer = setInterval(() => this.probe(), PROBE_MS).unref();
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  /** A server that hangs raises no error, and one that is full or a replica still answers all but writes. */
  private probe(): void {
    const { redis } = this.connection;
    if (redis.status !== 'ready') return;
    within(PATIENCE_MS, redis.set(PROBE_KEY, '', 'PX', PROBE_MS)).then(
      () => this.recover(),
      (error) => this.fail(error),
    );
  }

  fail(error: unknown): void {
    const { address, explain } = this.connection;
    // Whatever waits for a server that is away times out, which is no new cause.
    if (!this.timer || (error instanceof Timeout && this.trouble)) return;
    const trouble = explain(error);
    if (trouble.state !== this.trouble?.state) this.log(`Redis at ${address} ${trouble.state}. ${this.plan}`);
    [this.trouble, this.failedAt] = [trouble, performance.now()];
  }

  private recover(): void {
    if (!this.timer || !this.trouble || performance.now() - this.failedAt < QUIET_MS) return;
    this.log(`Redis at ${this.connection.address} is back.`);
    this.trouble = undefined;
  }
}
