import { isIP } from 'node:net';
import type { RedisOptions } from 'ioredis';
import { InputError } from '../../model/errors.js';

export type Server = Pick<RedisOptions, 'username' | 'password' | 'db' | 'family' | 'tls'> & {
  host: string;
  port: number;
};

const PARAMETERS = ['family', 'db', 'username', 'password'];

/** A password with an unescaped /, ? or # would be misread as part of the address, so no message repeats the URL. */
function splitUrl(text: string): { url: URL; username: string; password: string } {
  try {
    const url = new URL(text);
    const isWellFormed = /^\/?\d*$/.test(url.pathname) && !url.hash && !url.search.includes('@');
    if (/^rediss?:$/.test(url.protocol) && url.hostname && isWellFormed)
      return { url, username: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
  } catch {
    // The error below covers this too.
  }
  throw new InputError(
    'The queue is not a Redis URL. Give redis://[[user]:password@]host[:port][/database], or rediss:// for TLS, ' +
      "with the password's special characters percent-encoded.",
  );
}

/** Hosting services add parameters for many clients to their URLs. Those that are not for fipdb are named and passed over. */
export function parseRedisUrl(text: string, onWarning: (message: string) => void): Server {
  const { url, username, password } = splitUrl(text);
  const query = url.searchParams;
  const [family, db] = [query.get('family') ?? '0', url.pathname.slice(1) || (query.get('db') ?? '0')];
  if (!/^[046]$/.test(family))
    throw new InputError("The queue's family must be 4 for IPv4, 6 for IPv6, or 0 for either.");
  if (!/^\d+$/.test(db)) throw new InputError("The queue's db must be the number of a database, such as 0.");
  const ignored = [...query.keys()].filter((name) => !PARAMETERS.includes(name));
  if (ignored.length > 0)
    onWarning(`Ignoring ${ignored.join(', ')} in the queue's URL. It may have ${PARAMETERS.join(', ')}.`);
  const host = url.hostname.replace(/^\[(.*)\]$/, '$1');
  return {
    host,
    port: Number(url.port || 6379),
    username: username || query.get('username') || undefined,
    password: password || query.get('password') || process.env.FIPDB_REDIS_PASSWORD || undefined,
    db: Number(db),
    family: Number(family),
    // Node sends no server name by itself, and TLS forbids an address as one.
    tls: url.protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
  };
}
