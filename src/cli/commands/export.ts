import { type Command, Option } from 'commander';
import { addFlagsOf, addMachineFlags, parseCount, parseNumber } from '../solver-flags.js';
import { collectOutputs } from '../output-flags.js';

/** The other settings are for rival algorithms, or ask for what no mask can hold. */
const SETTINGS = ['effort', 'goal', 'minRateMode', 'seed'] as const;

export function exportCommand(program: Command): void {
  const command = program
    .command('export')
    .description("write a binder's spectra as masks, and its back-off, in the form that a DSLAM takes")
    .argument('<binder>', 'a binder or study file')
    .requiredOption(
      '-o, --output <file>',
      'the settings (.csv, .json, or .xml for NETCONF); repeatable',
      collectOutputs(['.csv', '.json', '.xml']),
    )
    .addOption(new Option('--per <unit>', 'what shares a mask (default: line)').choices(['line', 'group']))
    .addOption(
      new Option('--algorithm <name>', 'back-off writes no masks (default: fipdb)').choices(['fipdb', 'back-off']),
    )
    .addOption(new Option('--direction <way>', 'one direction of a file that has both').choices(['down', 'up']))
    .option('--scenario <index>', 'which scenario of a study (default: 0)', parseNumber)
    .option(
      '--percentile <number>',
      'a promise may fail in this many of 100 draws of the crosstalk (default: 10)',
      parseNumber,
    )
    .option('--draws <count>', 'of the crosstalk (default: 1,000, or down to 200 for a large binder)', parseCount)
    .option('--allow-starving', 'write masks even if they leave a line next to nothing')
    .option('--json', 'print the rates as JSON in place of the table')
    .action(async (path, flags) => (await import('../run/export.js')).runExport(path, flags));
  addFlagsOf(command, SETTINGS);
  addMachineFlags(command);
}
