import { type Command, InvalidArgumentError } from 'commander';

const DEFAULT_PORT = 8437;

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a whole number up to 65535, or 0 for any free port.');
}

export function uiCommand(program: Command): void {
  program
    .command('ui')
    .description('serve a page that solves and benchmarks in the browser')
    .option('--port <number>', `the port on 127.0.0.1 (default: ${DEFAULT_PORT}, or any that is free)`, parsePort)
    .option('-o, --output <file>', 'save the page for a static host instead')
    .action(async (flags) => {
      const { runUi } = await import('../run/ui.js');
      await runUi(flags, DEFAULT_PORT);
    });
}
