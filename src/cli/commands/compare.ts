import { type Command, InvalidArgumentError } from 'commander';
import { type Algorithm, ALGORITHMS } from '../../model/settings.js';
import { addInputFlags } from '../input-flags.js';
import { addPlanningFlags } from '../planning-flags.js';
import { addCertifyFlags, addMachineFlags, addSettingFlags, parseDuration } from '../solver-flags.js';

function parseAlgorithm(text: string): Algorithm {
  const algorithm = ALGORITHMS.find((name) => name === text.toLowerCase());
  if (!algorithm) throw new InvalidArgumentError(`"${text}" is not one of ${ALGORITHMS.join(', ')}.`);
  return algorithm;
}

function parseAlgorithms(text: string, earlier: Algorithm[] = []): Algorithm[] {
  const names = text.match(/[^\s,]+/g) ?? [text];
  return [...new Set([...earlier, ...names.map(parseAlgorithm)])];
}

export function compareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('run several algorithms on one problem, and show their rates, power and time')
    .argument('<problem>', 'a binder file or arrays, as for solve')
    .option(
      '--algorithms <names>',
      `any of ${ALGORITHMS.join(', ')}, with commas between (default: all but ipdb, isb and osb, and back-off only with its settings)`,
      parseAlgorithms,
    )
    .option('--deadline <time>', 'stop each algorithm after a time such as 50ms', parseDuration)
    .option('--json', 'print the figures as JSON in place of the tables')
    .action(async (path, flags) => (await import('../run/compare.js')).runCompare(path, flags));
  addInputFlags(addPlanningFlags(addCertifyFlags(addSettingFlags(addMachineFlags(command)))));
}
