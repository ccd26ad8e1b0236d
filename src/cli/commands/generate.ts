import type { Command } from 'commander';

export function generateCommand(program: Command): void {
  program.command('generate');
}
