import type { Command } from 'commander';
import { parseCount, parseNumber } from '../solver-flags.js';

export function generateCommand(program: Command): void {
  program
    .command('generate')
    .description("write a binder's or a study's arrays as .npz")
    .argument('<file>', "a binder file, a study file or a study's folder")
    .requiredOption('-o, --output <file>', 'the .npz file to write')
    .option('--scenarios <count>', "scenarios for each point of the sweep (default: the file's)", parseCount)
    .option('--scenario <index>', 'only this scenario, counted from 0', parseNumber)
    .option('--seed <number>', "seed of the draws (default: the file's)", parseNumber)
    .option('--factored', 'write the gains as path_gain, path_index and coupling, which is far smaller')
    .action(async (file, flags) => (await import('../run/generate.js')).runGenerate(file, flags));
}
