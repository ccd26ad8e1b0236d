import type { Command } from 'commander';

export function mergeCommand(program: Command): void {
  program
    .command('merge')
    .description("join a study's shards, and write their report")
    .argument('<shards...>', 'the folders of the shards, or a folder that holds them')
    .requiredOption('-o, --output <folder>', 'where the whole study goes')
    .option('--json', 'print the summary as JSON')
    .action(async (shards, flags) => (await import('../run/merge.js')).runMerge(shards, flags));
}
