import type { Command } from 'commander';
import { addInputFlags } from '../input-flags.js';
import { addPlanningFlags } from '../planning-flags.js';
import { addCertifyFlags, parseCount, parseDuration, settingFlag } from '../solver-flags.js';

export function checkCommand(program: Command): void {
  const command = program
    .command('check')
    .description('show how a file is understood, and recheck a result against it')
    .argument('<problem>', 'any file that solve takes')
    .argument('[result]', 'a result to recheck, or a bare array of powers in watts')
    .option('--power <name>', "the array of powers to recheck, in the result's file or else in the problem's")
    .option('--json', 'print the findings as JSON')
    .addOption(settingFlag('budgetMode', "the result's, or at-most"))
    .addOption(settingFlag('wholeBits', "as the result's settings say"))
    .option('--skip-invalid', 'succeed even if some scenarios have bad values')
    .action(async (path, result, flags) => (await import('../run/check.js')).runCheck(path, result, flags));
  addCertifyFlags(command)
    .addOption(settingFlag('goal', "the result's, or weighted-sum"))
    .option('--deadline <time>', 'stop the proof after a time such as 10s', parseDuration)
    .option('--threads <count>', 'CPU threads for the proof (default: one for each core)', parseCount);
  addPlanningFlags(addInputFlags(command));
}
