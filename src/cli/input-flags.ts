import { type Command, Option } from 'commander';
import { FIELD_OPTIONS, MEMBERS } from '../formats/problems/members.js';
import { flagOf, type ReadOptions } from '../formats/problems/options.js';

/** The parsed flags carry the names of the library's options. */
export type InputFlags = ReadOptions;

/** What an input file may leave unsaid. */
export function addInputFlags(command: Command): Command {
  command
    .addOption(new Option('--direction <name>', 'one direction of a binder file that has both').choices(['down', 'up']))
    .option('--variable <name>', 'the array of gains in the file')
    .option('--imaginary <name>', 'the array of their imaginary parts, if those were saved apart')
    .option('--direct-gain <name>', 'the array of direct gains, if those were saved apart')
    .option('--ports <pairs>', 'from:to for each line of a Touchstone file, such as 1:3,2:4')
    .option('--axes <order>', 'the axes of the gains, from scenario,tone,receiver,transmitter')
    .option('--gain-unit <unit>', 'linear (power), amplitude, db or loss-db (default: linear)');
  for (const [field, option] of FIELD_OPTIONS) {
    const { flag, axes, quantity } = MEMBERS[field];
    const value = quantity === 'frequency' ? quantity : quantity === 'decibels' ? 'dB' : 'value';
    command.option(`${flagOf(option)} <${value}>`, axes?.length ? `${flag}; a list, an array or a file` : flag);
  }
  return command;
}
