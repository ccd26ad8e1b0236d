import type { Command } from 'commander';

export function devicesCommand(program: Command): void {
  program.command('devices');
}
