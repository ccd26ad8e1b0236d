import type { Command } from 'commander';

export function devicesCommand(program: Command): void {
  program
    .command('devices')
    .description('list the WebGPU adapters that are found, and how to get more')
    .option('--json', 'print JSON in place of the list')
    .action(async (flags) => (await import('../run/devices.js')).runDevices(flags));
}
