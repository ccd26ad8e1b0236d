import type { Command } from 'commander';

export function workerCommand(program: Command): void {
  program.command('worker');
}
