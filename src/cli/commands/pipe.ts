import type { Command } from 'commander';

export function pipeCommand(program: Command): void {
  program
    .command('pipe')
    .description("answer another program's calls over stdin and stdout, as the Python package has it do")
    .action(async () => (await import('../pipe/index.js')).runPipe());
}
