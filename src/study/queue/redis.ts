import type { Redis } from 'ioredis';
import { Timeout, type Trouble, troubleOf } from './trouble.js';
import { parseRedisUrl } from './url.js';

const CONNECT_MS = 4000;
const RETRY_MS = 1000;

export interface Connection {
  bullmq: typeof import('bullmq');
  /** It reconnects for ever, and its commands wait meanwhile. */
  redis: Redis;
  /** For BullMQ, which would otherwise print advice on eviction. A study's folder is its record, so that is harmless. */
  queueOptions: { connection: Redis; skipVersionCheck: true };
  /** The host and the port, which are safe to print. */
  address: string;
  /** What an error means, without the password. */
  explain(error: unknown): Trouble;
}

async function loadPackages(): Promise<[typeof import('bullmq'), typeof import('ioredis')]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new Error('A queue needs two optional packages. Add them with: npm install bullmq ioredis', { cause: error });
  }
}

/** Rejects if the server takes too long. The timer does not keep the process alive. */
export function within<T>(milliseconds: number, answer: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Timeout(`no answer in ${milliseconds / 1000} s`)), milliseconds).unref();
    answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Fails within seconds if the server cannot be reached or refuses the password. */
export async function connect(url: string, onWarning: (message: string) => void): Promise<Connection> {
  const server = parseRedisUrl(url, onWarning);
  const [bullmq, { Redis }] = await loadPackages();
  const address = `${server.host.includes(':') ? `[${server.host}]` : server.host}:${server.port}`;
  const explain = (error: unknown): Trouble => troubleOf(error, server.password);
  const redis = new Redis({
    ...server,
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MS,
    connectTimeout: CONNECT_MS,
    disconnectTimeout: 100,
  });
  const ready = new Promise<void>((resolve, reject) => redis.once('ready', resolve).on('error', reject));
  const trouble = await within(CONNECT_MS, ready).catch(explain);
  if (!trouble) return { bullmq, redis, queueOptions: { connection: redis, skipVersionCheck: true }, address, explain };
  redis.disconnect();
  throw new Error(`Cannot use Redis at ${address}: it ${trouble.state}. ${trouble.cure}.`);
}
