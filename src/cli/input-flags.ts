import type { Command } from 'commander';

export interface InputFlags {
  variable?: string;
}

/** What an input file may leave unsaid. */
export function addInputFlags(command: Command): Command {
  return command.option('--variable <name>', 'the array of gains in the file');
}
