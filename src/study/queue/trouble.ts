// Says in fipdb's words what the errors of Redis, ioredis and BullMQ mean.
import { messageOf } from '../../model/errors.js';

export interface Trouble {
  /** Follows "Redis at host:port". */
  state: string;
  cure: string;
}

const PASSWORD = 'Give its password in the URL or in FIPDB_REDIS_PASSWORD';
const RUNNING = 'Check that it runs there';
const PRIMARY = 'Give the address of a single server that takes writes';

/** What a pattern's first group matches is the code of the system or of Redis, and is kept for searching. */
const TROUBLES: [pattern: RegExp, state: string, cure: string][] = [
  [/(WRONGPASS)|invalid password/, 'refuses the password', PASSWORD],
  [/(NOAUTH)/, 'wants a password', PASSWORD],
  [/(NOPERM)/, 'denies this user a command or a key', 'Allow it scripts, and the keys fipdb:* and bull:fipdb:*'],
  [/(DENIED)/, 'is in protected mode', 'Give the server a password'],
  [/(ENOTFOUND|EAI_AGAIN)/, 'has a host name that is not known', 'Check its spelling'],
  [/(ECONNREFUSED)/, 'is gone: nothing listens on that port', RUNNING],
  [/(ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|EADDRNOTAVAIL)/, 'is gone: the network does not reach it', RUNNING],
  [/certificate|CERT_/i, 'has a certificate that is not trusted', 'Name its authority in NODE_EXTRA_CA_CERTS'],
  [/SSL|TLS/, 'does not answer in TLS', 'Use redis:// for a server without it'],
  [/(ECONNRESET|EPIPE)|Connection is closed/, 'has closed the connection', 'If it wants TLS, use rediss://'],
  [/Protocol error|unknown (?:Redis )?command/i, 'does not answer as Redis 5 or later does', 'Check the port'],
  [/\b(OOM)\b/, 'is out of memory', 'Raise its maxmemory'],
  [/(MISCONF)/, 'takes no writes, as it cannot save to its disk', 'Make room there'],
  [/(READONLY)/, 'is a read-only replica', PRIMARY],
  [/(MOVED|CROSSSLOT|CLUSTERDOWN)|cluster mode/, 'is part of a cluster', PRIMARY],
  [/(LOADING|BUSY)\b/, 'is busy', 'Try again shortly'],
  [/(WRONGTYPE)/, "holds something else under the queue's keys", 'Give another database'],
  [/DB index/, 'has no database of that number', 'Give a lower one'],
  [/max number of clients/, 'has too many clients', 'Raise its maxclients'],
];

export class Timeout extends Error {}

/** A job was handed out again while this worker still had it, as after a restart of Redis. That loses nothing. */
export function isLostJob(error: unknown): boolean {
  return /\block\b|Missing key for job|is not in the \w+ state/i.test(messageOf(error));
}

export function troubleOf(error: unknown, password?: string): Trouble {
  if (error instanceof Timeout)
    return { state: `gives ${error.message}`, cure: `${RUNNING}, with TLS if the URL has rediss://` };
  const message = messageOf(error).replace(/\.$/, '');
  const text = `${(error as NodeJS.ErrnoException).code ?? ''} ${message}`;
  for (const [pattern, state, cure] of TROUBLES) {
    const match = pattern.exec(text);
    if (match) return { state: match[1] ? `${state} (${match[1]})` : state, cure };
  }
  const quoted = password ? message.replaceAll(password, '***') : message;
  return { state: `has failed a request, saying "${quoted}"`, cure: "Look in the server's log" };
}
