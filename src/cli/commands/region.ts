import type { Command } from 'commander';

export function regionCommand(program: Command): void {
  program.command('region');
}
