import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { protectInputs } from '../formats/node/overwrite.js';
import { InputError, messageOf } from '../model/errors.js';
import { escapeUnprintable } from '../model/printable.js';
import { backOffCommand } from './commands/back-off.js';
import { benchCommand } from './commands/bench.js';
import { checkCommand } from './commands/check.js';
import { compareCommand } from './commands/compare.js';
import { devicesCommand } from './commands/devices.js';
import { exportCommand } from './commands/export.js';
import { generateCommand } from './commands/generate.js';
import { mergeCommand } from './commands/merge.js';
import { pipeCommand } from './commands/pipe.js';
import { qualifyCommand } from './commands/qualify.js';
import { regionCommand } from './commands/region.js';
import { reportCommand } from './commands/report.js';
import { solveCommand } from './commands/solve.js';
import { studyCommand } from './commands/study.js';
import { uiCommand } from './commands/ui.js';
import { workerCommand } from './commands/worker.js';
import { outliveReaders, printOnlyText } from './streams.js';

/** Each file in commands/ only declares its flags, and imports the code that does the work when it runs. */
const COMMANDS = {
  solve: solveCommand,
  check: checkCommand,
  generate: generateCommand,
  compare: compareCommand,
  region: regionCommand,
  'back-off': backOffCommand,
  export: exportCommand,
  qualify: qualifyCommand,
  study: studyCommand,
  merge: mergeCommand,
  worker: workerCommand,
  report: reportCommand,
  ui: uiCommand,
  pipe: pipeCommand,
  devices: devicesCommand,
  bench: benchCommand,
};

/** Declaring flags takes time, so if `only` is the name of a command, the others are left out. */
export function createProgram(only?: string): Command {
  const program = new Command('fipdb')
    .description('Optimise transmit spectra for DSL binders and interfering wireless links.')
    .version(version)
    .showSuggestionAfterError()
    .configureOutput({ outputError: (message, write) => write(escapeUnprintable(message)) })
    .exitOverride();
  const isKnown = only !== undefined && Object.hasOwn(COMMANDS, only);
  for (const [name, declare] of Object.entries(COMMANDS)) if (!isKnown || name === only) declare(program);
  return program;
}

/** Returns the exit code. */
export async function runProgram(args: string[]): Promise<number> {
  outliveReaders();
  printOnlyText();
  protectInputs();
  try {
    await createProgram(args[0]).parseAsync(args, { from: 'user' });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    console.error(process.env.FIPDB_DEBUG ? error : `fipdb: ${messageOf(error)}`);
    return error instanceof InputError ? 2 : 1;
  }
}
