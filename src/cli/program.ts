import { Command } from 'commander';
import { version } from '../../package.json';
import { benchCommand } from './commands/bench.js';
import { checkCommand } from './commands/check.js';
import { compareCommand } from './commands/compare.js';
import { devicesCommand } from './commands/devices.js';
import { generateCommand } from './commands/generate.js';
import { mergeCommand } from './commands/merge.js';
import { regionCommand } from './commands/region.js';
import { reportCommand } from './commands/report.js';
import { solveCommand } from './commands/solve.js';
import { studyCommand } from './commands/study.js';
import { uiCommand } from './commands/ui.js';
import { workerCommand } from './commands/worker.js';

/** Each file in commands/ only declares its flags, and imports the code that does the work when it runs. */
const COMMANDS = [
  solveCommand,
  checkCommand,
  generateCommand,
  compareCommand,
  regionCommand,
  studyCommand,
  mergeCommand,
  workerCommand,
  reportCommand,
  uiCommand,
  devicesCommand,
  benchCommand,
];

export function createProgram(): Command {
  const program = new Command('fipdb')
    .description('Optimise transmit spectra for DSL binders and interfering wireless links.')
    .version(version)
    .showSuggestionAfterError()
    .exitOverride();
  for (const declare of COMMANDS) declare(program);
  return program;
}
