// A run marks its folder with an empty file that names its process, and only then looks for the marks of others.
// Of two runs that start together at least one sees the other, and the mark of a killed run is in nobody's way.
import { existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../problem/errors.js';

const LOCK_NAME = /^\.lock-(\d+)-(\d*)-(.*)$/;
const HEARTBEAT_MS = 5000;
/** A process on another machine cannot be asked, so its lock holds until it has not been touched for this long. */
const EXPIRY_MS = 60_000;

const HOST = encodeURIComponent(hostname());

export interface Lock {
  /** Throws if another run has taken the folder over. */
  check(): void;
  release(): void;
}

/** Tells a process from a later one with its number, on Linux. It is '' elsewhere, and for one that has ended. */
function startTimeOf(pid: number): string {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? '' : fields[19];
  } catch {
    return '';
  }
}

function isRunning(pid: number, startTime: string): boolean {
  if (startTime) return startTimeOf(pid) === startTime;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function findLocks(folder: string): { path: string; owner: string; isLive: boolean }[] {
  return readdirSync(folder).flatMap((name) => {
    const [, pid, startTime, host] = LOCK_NAME.exec(name) ?? [];
    if (!pid) return [];
    const path = join(folder, name);
    const ageMs = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    const isLive = host === HOST ? isRunning(Number(pid), startTime) : ageMs < EXPIRY_MS;
    const expiry = host === HOST ? '' : `; if that was killed, its lock expires within ${EXPIRY_MS / 1000} s`;
    return [{ path, owner: `process ${pid} on ${host}${expiry}`, isLive }];
  });
}

export function checkNotInUse(folder: string): void {
  const live = findLocks(folder).find((lock) => lock.isLive);
  if (live)
    throw new InputError(`Another run is using ${folder} (${live.owner}). Wait for it, or give another folder.`);
}

function hold(folder: string, path: string): Lock {
  const touch = (): void => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      // If the lock is gone, the next check says so.
    }
  };
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  return {
    check() {
      if (!existsSync(path)) throw new Error(`This run has lost its lock on ${folder}. Run the command again.`);
    },
    release() {
      clearInterval(heartbeat);
      rmSync(path, { force: true });
    },
  };
}

export async function lockFolder(folder: string): Promise<Lock> {
  const path = join(folder, `.lock-${process.pid}-${startTimeOf(process.pid)}-${HOST}`);
  for (;;) {
    checkNotInUse(folder);
    writeFileSync(path, '');
    const others = findLocks(folder).filter((lock) => lock.path !== path);
    if (others.every((lock) => !lock.isLive)) {
      for (const lock of others) rmSync(lock.path, { force: true });
      return hold(folder, path);
    }
    rmSync(path);
    await sleep(Math.random() * 100);
  }
}
