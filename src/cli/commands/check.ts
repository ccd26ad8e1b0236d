import { type Command, Option } from 'commander';
import { BUDGET_MODES, GOALS } from '../../model/settings.js';
import { addInputFlags } from '../input-flags.js';
import { addPlanningFlags } from '../planning-flags.js';
import { addCertifyFlags, parseCount, parseDuration } from '../solver-flags.js';

export function checkCommand(program: Command): void {
  const command = program
    .command('check')
    .description('show how a file is understood, and recheck a result against it')
    .argument('<problem>', 'any file that solve takes')
    .argument('[result]', 'a result to recheck, or a bare array of powers in watts')
    .option('--json', 'print the findings as JSON')
    .addOption(
      new Option('--budget-mode <mode>', "how budgets bind (default: the result's, or at-most)").choices(BUDGET_MODES),
    )
    .option('--whole-bits', "count whole bits on each tone (default: as the result's settings say)")
    .option('--skip-invalid', 'succeed even if some scenarios have bad values')
    .action(async (path, result, flags) => (await import('../run/check.js')).runCheck(path, result, flags));
  addCertifyFlags(command)
    .addOption(new Option('--goal <name>', "what to grade by (default: the result's, or weighted-sum)").choices(GOALS))
    .option('--deadline <time>', 'stop the proof after a time such as 10s', parseDuration)
    .option('--threads <count>', 'CPU threads for the proof (default: one for each core)', parseCount);
  addPlanningFlags(addInputFlags(command));
}
