import type { Command } from 'commander';
import type { Problem } from '../model/types.js';
import type { PlanningFlags } from './planning-input.js';

/** Gathers the values of a flag that may be given several times. */
function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Constraints to add to those of the input file. */
export function addPlanningFlags(command: Command): Command {
  return command
    .option('--min-rate <rate>', 'such as 2Mbit/s for all users, CO=250bits for some, or a list; repeatable', collect)
    .option('--max-bits <count>', 'the most bits on one tone, or off')
    .option('--fixed <users>', 'users that keep a flat spectrum, by name or number, such as 0,4-7', collect)
    .option('--vectoring <users>', 'a vectoring group, or all; repeat it for each group', collect)
    .option('--cancellation <dB>', 'how far crosstalk falls inside a vectoring group');
}

/** The problem with the flags' constraints. Without any it is the problem itself, and nothing more is loaded. */
export async function withPlanningFlags(problem: Problem, flags: PlanningFlags): Promise<Problem> {
  const { minRate, maxBits, fixed, vectoring, cancellation } = flags;
  if ((minRate ?? maxBits ?? fixed ?? vectoring ?? cancellation) === undefined) return problem;
  return (await import('./planning-input.js')).constrain(problem, flags);
}
