import type { Command } from 'commander';
import { addCertifyFlags, addMachineFlags, parseCount, parseNumber, settingFlag } from '../solver-flags.js';

export function studyCommand(program: Command): void {
  const command = program
    .command('study')
    .description('solve the scenarios of a study file, and write their rates and a report')
    .argument('<file>', 'a study file or a binder file')
    .requiredOption('-o, --output <folder>', 'where the results go; a run that was cut short carries on there')
    .option('--scenarios <count>', "scenarios for each point of the sweep (default: the file's)", parseCount)
    .option('--algorithm, --algorithms <names>', "methods, with commas between (default: the file's)", (names) =>
      names.split(',').map((name) => name.trim()),
    )
    .addOption(settingFlag('effort', "the file's"))
    .option('--seed <number>', "seed of the draws (default: the file's)", parseNumber)
    .option('--spectra [count]', 'save the spectra of all scenarios, or of the first few', parseCount)
    .option('--shard <i/n>', 'run only part i of n, for fipdb merge to join')
    .option('--queue <url>', 'have fipdb worker processes solve, through Redis: redis://host:port');
  addMachineFlags(addCertifyFlags(command))
    .option('--json', 'print the summary as JSON')
    .action(async (file, flags) => (await import('../run/study.js')).runStudyCommand(file, flags));
}
