// With far-end crosstalk alone the directions are independent, so a binder file that has both is two runs of a command.
import { extname } from 'node:path';
import type { Direction } from '../dsl/channels/profiles.js';
import { InputError, TwoDirectionsError } from '../model/errors.js';

interface Flags {
  direction?: Direction;
  output?: string;
  start?: string;
  deadline?: number;
  minRate?: string[];
  json?: boolean;
}

function flagsFor<Given extends Flags>(flags: Given, direction: Direction): Given {
  const named = (path?: string): string | undefined =>
    path && `${path.slice(0, path.length - extname(path).length)}-${direction}${extname(path)}`;
  const deadline = flags.deadline && flags.deadline / 2;
  return { ...flags, direction, output: named(flags.output), start: named(flags.start), deadline };
}

/** What `run` gives for the input, or for its downstream and then its upstream. */
export async function inEachDirection<Given extends Flags, Outcome>(
  flags: Given,
  run: (flags: Given) => Promise<Outcome>,
): Promise<[Outcome, Outcome?]> {
  try {
    return [await run(flags)];
  } catch (error) {
    if (!(error instanceof TwoDirectionsError)) throw error;
  }
  if (flags.minRate) throw new InputError('--min-rate is for one direction, and the file has both. Add --direction.');
  return [await run(flagsFor(flags, 'down')), await run(flagsFor(flags, 'up'))];
}

/** Prints the text or the JSON that `run` gives for each direction. */
export async function printEachDirection<Given extends Flags>(
  flags: Given,
  run: (flags: Given) => Promise<string>,
): Promise<void> {
  const [down, up] = await inEachDirection(flags, run);
  if (up === undefined) console.log(down);
  else console.log(flags.json ? `{"down":${down},"up":${up}}` : `Downstream\n\n${down}\n\nUpstream\n\n${up}`);
}
