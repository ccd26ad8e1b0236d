import { type Command, InvalidArgumentError } from 'commander';
import { BACKEND_NAMES, type BackendName } from '../../model/settings.js';
import { addHardwareFlags, settingFlag } from '../solver-flags.js';

const NAMES: readonly string[] = BACKEND_NAMES;

function parseBackends(text: string, earlier: BackendName[] = []): BackendName[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.some((name) => !NAMES.includes(name))) throw new InvalidArgumentError(`Give any of ${NAMES.join(', ')}.`);
  return [...earlier, ...(names as BackendName[])];
}

export function benchCommand(program: Command): void {
  const command = program
    .command('bench')
    .description('measure each backend on standard workloads and a sweep of sizes')
    .option('--quick', 'run a few small cases only')
    .option('--backend <names>', `any of ${NAMES.join(',')} (default: all that run here)`, parseBackends);
  addHardwareFlags(command)
    .addOption(settingFlag('effort', 'fast'))
    .option('--json', 'print JSON in place of the table')
    .option('-o, --output <file>', 'write the JSON to a file')
    .action(async (flags) => (await import('../run/bench.js')).runBench(flags));
}
