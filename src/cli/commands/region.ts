import type { Command } from 'commander';
import { addInputFlags } from '../input-flags.js';
import { addPlanningFlags } from '../planning-flags.js';
import { addMachineFlags, addSettingFlags, parseCount, parseNumber } from '../solver-flags.js';

/** Settings that mean nothing to a region. */
const UNUSED = ['--goal', '--skip-invalid'];

export function regionCommand(program: Command): void {
  const command = program
    .command('region')
    .description('trace the rates that two users or groups can have together')
    .argument('<problem>', 'a problem or binder file')
    .option('-x, --x <users>', 'users on the first axis, by name or number, such as CO or 0-3 (default: the first)')
    .option('-y, --y <users>', 'users on the second axis (default: all others that are not fixed)')
    .option('--points <count>', 'points to solve for each algorithm (default: 33)', parseCount)
    .option('--algorithms <names>', 'with commas between (default: fipdb)', (text) => text.match(/[^\s,]+/g) ?? [text])
    .option('--scenario <number>', 'which scenario of a batch (default: 0)', parseNumber)
    .option('-o, --output <file>', 'write the region (.json), which fipdb report plots')
    .option('--json', 'print the region as JSON in place of the table')
    .action(async (path, flags) => (await import('../run/region.js')).runRegion(path, flags));
  for (const add of [addPlanningFlags, addMachineFlags, addSettingFlags, addInputFlags]) add(command);
  for (const option of command.options) if (UNUSED.includes(option.long ?? '')) option.hideHelp();
}
