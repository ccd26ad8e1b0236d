import { type Command, InvalidArgumentError } from 'commander';
import { addInputFlags } from '../input-flags.js';
import { addPlanningFlags } from '../planning-flags.js';
import { addAlgorithmFlag, addCertifyFlags, addMachineFlags, addSettingFlags, parseNumber } from '../solver-flags.js';

function parsePagePath(path: string): string {
  if (/\.html?$/i.test(path)) return path;
  throw new InvalidArgumentError('End its name in .html. To save the plots, use --svg.');
}

export function reportCommand(program: Command): void {
  const command = program
    .command('report')
    .description('write an HTML report of a study, a solve or a rate region')
    .argument('<input>', "a study's folder, a problem, or a region file")
    .argument('[result]', "the problem's result (default: solve it now)")
    .option('-o, --output <file>', "the page (default: a study's report.html, or else INPUT.html here)", parsePagePath)
    .option('--svg <folder>', 'also save each plot there as SVG')
    .option('--scenario <index>', 'the scenario to show in detail (default: 0)', parseNumber);
  for (const add of [
    addAlgorithmFlag,
    addSettingFlags,
    addCertifyFlags,
    addPlanningFlags,
    addMachineFlags,
    addInputFlags,
  ])
    add(command);
  command.action(async (input: string, result: string | undefined, flags) => {
    const { runReport } = await import('../run/report.js');
    const typed = command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli');
    await runReport(
      input,
      result,
      flags,
      new Map(typed.map((option) => [option.attributeName(), `--${option.name()}`])),
    );
  });
}
