import type { Command } from 'commander';

export function mergeCommand(program: Command): void {
  program.command('merge');
}
