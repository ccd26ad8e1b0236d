import type { RunInfo } from '../../model/settings.js';
import type { Problem, Shape, Solution } from '../../model/types.js';
import { FORMAT_VERSION } from '../version.js';

/** What a result file takes from its problem. */
export interface ResultLabels extends Pick<Problem, 'names' | 'frequencyHz' | 'symbolRateHz'> {
  /** The text of edits.ts. */
  edits?: string;
}

/** Takes the solutions of consecutive scenarios in order, and then how they were found. */
export interface ResultWriter {
  write(solution: Solution, first: number): void;
  finish(run: RunInfo): void;
}

/** An array whose first axis counts scenarios. */
export interface NumericMember {
  name: string;
  type: 'float64' | 'uint32';
  shape: number[];
  of(solution: Solution): Float64Array | Uint32Array;
}

export function rateMbps(bits: number, symbolRateHz: number): number {
  return (bits * symbolRateHz) / 1e6;
}

/** The shape of a whole result, and whether it has the members that `certify` adds. */
export interface ResultShape extends Shape {
  isCertified?: boolean;
}

/** The numbers of a result file, `power` first. */
export function numericMembers(
  { scenarios, tones, users, isCertified }: ResultShape,
  { symbolRateHz }: ResultLabels,
): NumericMember[] {
  const members: NumericMember[] = [
    { name: 'power', type: 'float64', shape: [scenarios, tones, users], of: ({ power }) => power },
    { name: 'bits', type: 'float64', shape: [scenarios, users], of: ({ bits }) => bits },
    { name: 'objective', type: 'float64', shape: [scenarios], of: ({ objective }) => objective },
    { name: 'goal_value', type: 'float64', shape: [scenarios], of: ({ goalValue }) => goalValue },
    { name: 'rounds', type: 'uint32', shape: [scenarios], of: ({ rounds }) => rounds },
    { name: 'shortfall', type: 'float64', shape: [scenarios, users], of: ({ shortfall }) => shortfall },
  ];
  if (isCertified) {
    members.push(
      { name: 'upper_bound', type: 'float64', shape: [scenarios], of: ({ upperBound }) => upperBound! },
      { name: 'targets_impossible', type: 'uint32', shape: [scenarios], of: (solution) => solution.targetsImpossible! },
    );
  }
  if (symbolRateHz === undefined) return members;
  const of = ({ bits }: Solution): Float64Array => bits.map((value) => rateMbps(value, symbolRateHz));
  return [...members, { name: 'rate_mbps', type: 'float64', shape: [scenarios, users], of }];
}

/** What a result file says of the whole run. It holds no timing, so that equal runs give equal bytes. */
export function runMembers(
  run: RunInfo,
  { names, edits }: ResultLabels,
): Record<string, number | string | readonly string[]> {
  return {
    format_version: FORMAT_VERSION,
    settings: JSON.stringify(run.settings),
    backend: run.backend,
    ...(names && { names }),
    ...(edits && { edits }),
    ...(run.faults.length > 0 && { faults: run.faults }),
  };
}

/** Every name that a result file may hold. */
export const RESULT_NAMES = new Set([
  ...numericMembers({ scenarios: 0, tones: 0, users: 0, isCertified: true }, { symbolRateHz: 1 }).map(
    ({ name }) => name,
  ),
  ...['status', 'format_version', 'settings', 'backend', 'names', 'edits', 'faults'],
]);
