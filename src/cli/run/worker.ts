import { runWorker } from '../../study/queue/worker.js';
import { untilInterrupted } from '../interrupt.js';
import { warn } from '../progress.js';
import type { MachineFlags } from '../solver-flags.js';

interface WorkerFlags extends MachineFlags {
  queue: string;
  idleTimeout?: number;
}

export function runWorkerCommand({ queue, idleTimeout, ...machine }: WorkerFlags): Promise<void> {
  return untilInterrupted((signal) => runWorker(queue, { ...machine, signal, idleTimeoutMs: idleTimeout, log: warn }));
}
