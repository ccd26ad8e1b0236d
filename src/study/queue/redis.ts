import type { Redis } from 'ioredis';
import { InputError, messageOf } from '../../problem/errors.js';

const CONNECT_MS = 4000;
const RETRY_MS = 1000;

export interface Connection {
  bullmq: typeof import('bullmq');
  /** It reconnects for ever, and its commands wait meanwhile. */
  redis: Redis;
  /** The host and the port, which are safe to print. */
  address: string;
  /** The text of an error, without the password. */
  describe(error: unknown): string;
}

/** A password with an unescaped / or # would be misread as part of the address, so no message repeats the URL. */
function parseUrl(text: string): { url: URL; password: string } {
  try {
    const url = new URL(text);
    if (/^rediss?:$/.test(url.protocol) && url.hostname && /^\/?\d*$/.test(url.pathname + url.search + url.hash)) {
      if (!url.password) url.password = encodeURIComponent(process.env.FIPDB_REDIS_PASSWORD ?? '');
      return { url, password: decodeURIComponent(url.password) };
    }
  } catch {
    // The error below covers this too.
  }
  throw new InputError(
    'The queue is not a Redis URL. Give redis://[[user]:password@]host[:port][/database], or rediss:// for TLS, ' +
      "with the password's special characters percent-encoded.",
  );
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
    const timer = setTimeout(() => reject(new Error(`no answer in ${milliseconds / 1000} s`)), milliseconds).unref();
    answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Fails within seconds if the server cannot be reached or refuses the password. */
export async function connect(text: string): Promise<Connection> {
  const { url, password } = parseUrl(text);
  const [bullmq, { Redis }] = await loadPackages();
  const address = `${url.hostname}:${url.port || 6379}`;
  const describe = (error: unknown): string => {
    const message = (messageOf(error) || (error as NodeJS.ErrnoException).code || 'no reason given').replace(/\.$/, '');
    return password ? message.replaceAll(password, '***') : message;
  };
  const redis = new Redis(url.href, {
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MS,
    connectTimeout: CONNECT_MS,
    disconnectTimeout: 100,
  });
  const ready = new Promise<void>((resolve, reject) => redis.once('ready', resolve).on('error', reject));
  const reason = await within(CONNECT_MS, ready).catch(describe);
  if (reason === undefined) return { bullmq, redis, address, describe };
  redis.disconnect();
  throw new Error(`Cannot use Redis at ${address}: ${reason}. Check that it runs there, and the URL's password.`);
}
