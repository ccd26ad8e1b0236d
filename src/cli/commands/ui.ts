import type { Command } from 'commander';

export function uiCommand(program: Command): void {
  program.command('ui');
}
