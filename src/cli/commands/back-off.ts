import { type Command, Option } from 'commander';
import { parseCount, parseNumber, settingFlag } from '../solver-flags.js';

export function backOffCommand(program: Command): void {
  program
    .command('back-off')
    .description('choose the best UPBO and DPBO settings for a binder or a whole study')
    .argument('<file>', 'a binder file or a study file, of version 2')
    .option('-o, --output <file>', 'write a copy of the file with the chosen settings (.yaml)')
    .option('--json', 'print the settings and the figures as JSON in place of the table')
    .addOption(settingFlag('goal', "the file's, or weighted-sum"))
    .addOption(new Option('--direction <name>', "only this one of the file's directions").choices(['down', 'up']))
    .option('--scenarios <count>', "scenarios for each point of the sweep (default: the file's)", parseCount)
    .option('--seed <number>', "seed of the draws (default: the file's)", parseNumber)
    .option(
      '--percentile <number>',
      "a binder's minimum rates may fail in this many of 100 draws (default: 10)",
      parseNumber,
    )
    .option('--threads <count>', 'the most CPU threads to use (default: one for each core)', parseCount)
    .action(async (file, flags) => (await import('../run/back-off.js')).runBackOff(file, flags));
}
