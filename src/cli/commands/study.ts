import type { Command } from 'commander';

export function studyCommand(program: Command): void {
  program.command('study');
}
