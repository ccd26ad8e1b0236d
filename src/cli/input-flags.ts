import { type Command, Option } from 'commander';
import type { ReadOptions } from '../formats/problems/options.js';

/** The parsed flags carry the names of the library's options. */
export type InputFlags = ReadOptions;

/** What an input file may leave unsaid. */
export function addInputFlags(command: Command): Command {
  return command
    .addOption(new Option('--direction <name>', 'one direction of a binder file that has both').choices(['down', 'up']))
    .option('--variable <name>', 'the array of gains in the file')
    .option('--imaginary <name>', 'the array of their imaginary parts, if those were saved apart')
    .option('--ports <pairs>', 'from:to for each line of a Touchstone file, such as 1:3,2:4')
    .option('--axes <order>', 'the axes of the gains, from scenario,tone,receiver,transmitter')
    .option('--gain-unit <unit>', 'linear (power), amplitude, db or loss-db (default: linear)')
    .option('--noise <value>', 'on each tone, such as -140dBm/Hz or 1e-12W; a list, an array or a file')
    .option('--budget <value>', 'of each user, such as 20.4dBm or 110mW; a list, an array or a file')
    .option('--budget-group <value>', "each user's group from 1 on, or 0, such as 1,1,2,2; an array or a file")
    .option('--group-budget <value>', 'shared by each group, such as 40W; a list, an array or a file')
    .option('--mask <value>', 'the most on each tone, such as -36.5dBm/Hz; a list, an array or a file')
    .option('--weight <value>', 'of each user, such as 0.8,0.2; an array or a file')
    .option('--gap <dB>', 'the SNR gap (default: 0)')
    .option('--tone-spacing <frequency>', 'the width of a tone, such as 4312.5Hz, for values per Hz')
    .option('--symbol-rate <frequency>', 'such as 4kHz, for rates in Mbit/s');
}
