import { type Command, Option } from 'commander';
import { BUDGET_MODES } from '../../problem/settings.js';
import { addInputFlags } from '../input-flags.js';
import { addPlanningFlags } from '../planning-flags.js';

export function checkCommand(program: Command): void {
  const command = program
    .command('check')
    .description('show how a file is understood, and recheck a result against it')
    .argument('<problem>', 'any file that solve takes')
    .argument('[result]', 'a result whose feasibility and rates to recheck')
    .option('--json', 'print the findings as JSON')
    .addOption(
      new Option('--budget-mode <mode>', "how budgets bind (default: the result's, or at-most)").choices(BUDGET_MODES),
    )
    .option('--whole-bits', "count whole bits on each tone (default: as the result's settings say)")
    .option('--skip-invalid', 'succeed even if some scenarios have bad values')
    .action(async (path, result, flags) => (await import('../run/check.js')).runCheck(path, result, flags));
  addPlanningFlags(addInputFlags(command));
}
