import { type Command, InvalidArgumentError, Option } from 'commander';
import { BACKENDS } from '../backends/registry.js';
import { ALGORITHMS, BUDGET_MODES, EFFORTS, GOALS, INITS, MIN_RATE_MODES, type Settings } from '../model/settings.js';
import type { SolverOptions } from '../solve/options.js';

/** The parsed flags carry the names of the library's options, and can be passed on as they are. */
export type MachineFlags = Pick<SolverOptions, 'backend' | 'threads'>;
export type SettingFlags = Partial<Settings>;

/** Parses a flag's number. The library checks its range. */
export function parseNumber(text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text))) throw new InvalidArgumentError('Give a number.');
  return Number(text);
}

/** Parses a flag's whole number of 1 or more. */
export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('Give a whole number of 1 or more.');
  return Number(text);
}

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1e3, min: 6e4, h: 3.6e6 };

/** Parses a time such as 50ms to milliseconds. */
export function parseDuration(text: string): number {
  const match = /^(\d+\.?\d*|\.\d+) ?(ms|s|min|h)$/i.exec(text.trim());
  if (!match) throw new InvalidArgumentError('Give a time with its unit, such as 50ms, 2s or 5min.');
  return Number(match[1]) * MILLISECONDS[match[2].toLowerCase()];
}

/** Parses a share such as 0.5% or 0.005. */
function parseGap(text: string): number {
  const [, digits, percent] = /^(.*?) ?(%?)$/s.exec(text.trim())!;
  const share = Number((Number(digits) / (percent ? 100 : 1)).toPrecision(15));
  if (share >= 1e-6 && share < 1) return share;
  throw new InvalidArgumentError('Give a share from 0.0001% to below 100%, such as 0.5% or 0.005.');
}

export function addCertifyFlags(command: Command): Command {
  return command
    .option('--certify <gap>', 'prove how near the optimum is, to within a share such as 0.5%', parseGap)
    .option('--certify-nodes <count>', "the limit of work on a scenario's proof (default: about 2 min)", parseCount);
}

/** Where to run. */
export function addMachineFlags(command: Command): Command {
  return command
    .addOption(new Option('--backend <name>', 'where to solve (default: auto)').choices(BACKENDS))
    .option('--threads <count>', 'CPU threads (default: one for each core)', parseCount);
}

export function addAlgorithmFlag(command: Command): Command {
  return command.addOption(new Option('--algorithm <name>', 'the method (default: fipdb)').choices(ALGORITHMS));
}

/** Every setting but the algorithm. */
export function addSettingFlags(command: Command): Command {
  return command
    .addOption(new Option('--effort <level>', 'time to trade for rate (default: normal)').choices(EFFORTS))
    .addOption(new Option('--budget-mode <mode>', 'how budgets bind (default: at-most)').choices(BUDGET_MODES))
    .addOption(new Option('--goal <name>', 'what to optimise (default: weighted-sum)').choices(GOALS))
    .addOption(
      new Option(
        '--min-rate-mode <mode>',
        'let users rise above their minimums, or hold them there (default: floor)',
      ).choices(MIN_RATE_MODES),
    )
    .option('--whole-bits', 'load a whole number of bits on every tone')
    .option('--skip-invalid', 'mark scenarios with bad values and solve the rest')
    .option('--seed <number>', 'seed of the schedule and the starts (default: 1)', parseNumber)
    .option('--approximations <count>', 'convex approximations in each step (default: 1)', parseCount)
    .option('--max-rounds <count>', 'the most rounds or iterations for a scenario', parseNumber)
    .option('--tolerance <gain>', 'relative gain below which a scenario has converged', parseNumber)
    .option('--granularity-db <dB>', "grid of ipdb's line search (default: 1)", parseNumber)
    .addOption(new Option('--init <powers>', 'start of fipdb-paper and ipdb (default: equal)').choices(INITS))
    .option('--no-equalize', 'leave out the equalization of fipdb-paper and ipdb');
}
