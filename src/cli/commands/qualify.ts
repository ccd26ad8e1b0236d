import { type Command, Option } from 'commander';
import { collectOutputs } from '../output-flags.js';
import { addMachineFlags, parseCount, parseNumber, settingFlag } from '../solver-flags.js';

const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function qualifyCommand(program: Command): void {
  const command = program
    .command('qualify')
    .description('say what rate each line of an inventory can have, and whether its tier holds')
    .argument('<inventory>', 'a row for each line, as CSV or .xlsx')
    .option('--profile <name>', 'such as vdsl2-17a, for lines without one of their own')
    .option(
      '-o, --output <file>',
      'a row for each line (.csv, .xlsx or .json), or the report (.html); repeatable',
      collectOutputs(['.csv', '.xlsx', '.json', '.html']),
    )
    .option('--report <file>', 'write the report (.html)', collectOutputs(['.html']))
    .option(
      '--export <file>',
      'write the masks behind holds-if-optimised and --sell (.json, .xml or .csv); repeatable',
      collectOutputs(['.json', '.xml', '.csv']),
    )
    .option('--sell <tier>', 'find the lines that can take a tier together, such as 50Mbit/s or 50/10')
    .option('--tier <name=rate>', 'the tier of a product, such as "Fibre 40=40/10"; repeatable', collect)
    .option(
      '--binder-size <lines>',
      'the most that share a binder (default: 25 where only cabinets are named)',
      parseCount,
    )
    .option('--percentile <number>', 'a line does worse in at most this many of 100 draws (default: 10)', parseNumber)
    .option('--draws <count>', 'of the crosstalk in each binder (default: 200)', parseCount)
    .option('--seed <number>', 'of the draws (default: 1)', parseNumber)
    .option('--cable <name>', 'for lines without a gauge, such as 0.5mm (default: 26awg)')
    .option('--margin <dB>', 'the SNR margin (default: 6)')
    .option('--cancellation <dB>', 'how far crosstalk falls inside a vectoring group')
    .option('--vectored <name>', 'a word in the inventory that names a vectoring group; repeatable', collect)
    .option('--attenuation-at <frequency>', 'of the attenuations that stand for lengths (default: 300kHz)')
    .option('--like <binder>', "take noise, crosstalk, back-off and the rest from a binder file's keys")
    .option('--column <field=heading>', 'the column of a field, such as length=Loop_ft; repeatable', collect)
    .addOption(new Option('--length-unit <unit>', 'for lengths that have none').choices(['m', 'km', 'ft', 'kft']))
    .option('--sheet <name>', 'which sheet of a workbook (default: the first with lengths)')
    .addOption(settingFlag('effort', 'fast'))
    .action(async (path, flags) => (await import('../run/qualify.js')).runQualify(path, flags));
  addMachineFlags(command);
}
