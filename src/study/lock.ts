// A run marks its folder with an empty file that names its process, and only then looks for the marks of others.
// Of two runs that start together at least one sees the other, and the mark of a killed run is in nobody's way.
import { existsSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning, startTimeOf, thisHost } from '../formats/node/processes.js';
import { InputError } from '../model/errors.js';

const LOCK_NAME = /^\.lock-(\d+)-(\d*)-(\d*-.*)$/;
const HEARTBEAT_MS = 1000;
/** A process on another machine cannot be asked. It counts as ended once its lock has lain untouched this long. */
const EXPIRY_MS = 30_000;

const HOST = thisHost();

interface Mark {
  path: string;
  pid: number;
  startTime: string;
  host: string;
}

export interface Lock {
  /** Throws if another run has taken the folder over. */
  check(): void;
  release(): void;
}

function findMarks(folder: string): Mark[] {
  return readdirSync(folder).flatMap((name) => {
    const [, pid, startTime, host] = LOCK_NAME.exec(name) ?? [];
    return pid ? [{ path: join(folder, name), pid: Number(pid), startTime, host }] : [];
  });
}

function touchedAt(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

async function isLive({ path, pid, startTime, host }: Mark, onWarning: (message: string) => void): Promise<boolean> {
  if (host === HOST) return isRunning(pid, startTime);
  const touched = touchedAt(path);
  const patienceMs = Math.min(EXPIRY_MS, touched + EXPIRY_MS - Date.now());
  if (patienceMs > 0)
    onWarning(`Waiting up to ${EXPIRY_MS / 1000} s to see whether the run that left ${path} has ended.`);
  // A heartbeat is waited for even on an old lock, as the machines' clocks may differ.
  for (let waitedMs = 0; waitedMs < Math.max(patienceMs, 2 * HEARTBEAT_MS); waitedMs += 100) {
    await sleep(100);
    if (touchedAt(path) !== touched) return touchedAt(path) > 0;
  }
  return false;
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

export async function lockFolder(folder: string, onWarning: (message: string) => void): Promise<Lock> {
  const path = join(folder, `.lock-${process.pid}-${startTimeOf(process.pid)}-${HOST}`);
  for (;;) {
    for (const mark of findMarks(folder)) {
      if (await isLive(mark, onWarning)) {
        const owner = `process ${mark.pid} on ${mark.host.replace(/^\d*-/, '')}`;
        throw new InputError(`Another run is using ${folder} (${owner}). Wait for it, or give another folder.`);
      }
      rmSync(mark.path, { force: true });
    }
    writeFileSync(path, '', { flag: 'wx' });
    if (findMarks(folder).length === 1) return hold(folder, path);
    rmSync(path);
    await sleep(Math.random() * 100);
  }
}
