import type { Command } from 'commander';

export function solveCommand(program: Command): void {
  program.command('solve');
}
