// Tells whether the process that left a lock or a temporary file still runs.
import { existsSync, readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

/** Names the set of processes that this one can see. Containers may share a host's name, yet not see each other. */
export function thisHost(): string {
  const pidSpace = existsSync('/proc/self/ns/pid') ? readlinkSync('/proc/self/ns/pid').replace(/\D/g, '') : '';
  return `${pidSpace}-${encodeURIComponent(hostname())}`;
}

/** Tells a process from a later one with its number, on Linux. It is '' elsewhere, and for one that has ended. */
export function startTimeOf(pid: number): string {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? '' : fields[19];
  } catch {
    return '';
  }
}

export function isRunning(pid: number, startTime: string): boolean {
  if (startTime) return startTimeOf(pid) === startTime;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
