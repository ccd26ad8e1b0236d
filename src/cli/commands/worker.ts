import type { Command } from 'commander';
import { addMachineFlags, parseDuration } from '../solver-flags.js';

export function workerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description("solve the scenarios of studies on a queue, with this machine's GPU or cores")
    .requiredOption('--queue <url>', 'the Redis server: redis://host:port')
    .option('--idle-timeout <time>', 'end after this long without a job, such as 5min (default: never)', parseDuration);
  addMachineFlags(command).action(async (flags) => (await import('../run/worker.js')).runWorkerCommand(flags));
}
