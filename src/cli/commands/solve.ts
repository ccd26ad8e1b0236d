import type { Command } from 'commander';
import { addInputFlags } from '../input-flags.js';
import { addPlanningFlags } from '../planning-flags.js';
import { addAlgorithmFlag, addCertifyFlags, addMachineFlags, addSettingFlags, parseDuration } from '../solver-flags.js';

export function solveCommand(program: Command): void {
  const command = program
    .command('solve')
    .description('optimise the spectra of one scenario or a batch')
    .argument('<problem>', 'a binder file (.yaml), or arrays (.npz, .npy, .mat, .h5, .json, .csv, .txt)')
    .option('-o, --output <file>', 'write the result (.npz, .mat, .csv or .json)')
    .option('--json', 'print the rates as JSON in place of the table')
    .option('--start <result>', 'start from the powers of an earlier result')
    .option('--deadline <time>', 'stop solving after a time such as 50ms, with the best answer so far', parseDuration)
    .action(async (path, flags) => (await import('../run/solve.js')).runSolve(path, flags));
  for (const add of [
    addAlgorithmFlag,
    addMachineFlags,
    addSettingFlags,
    addCertifyFlags,
    addPlanningFlags,
    addInputFlags,
  ])
    add(command);
}
