// Values that a solve accepts, though nobody could have meant them.
import { toShaped } from './arrays.js';
import type { ArrayInput, Problem } from './types.js';

/** An array that stays in its file is not searched, and so is taken to hold ones. */
function numbersOf(name: string, input: ArrayInput): Float32Array | Float64Array {
  const array = toShaped(name, input);
  return 'data' in array ? array.data : Float64Array.of(1);
}

function labelWarnings({ names, frequencyHz, toneSpacingHz, symbolRateHz }: Partial<Problem>): unknown[] {
  const isRate = (hz: unknown): boolean => typeof hz === 'number' && hz > 0 && hz < Infinity;
  return [
    ...Object.entries({ toneSpacingHz, symbolRateHz }).map(
      ([key, hz]) => (hz ?? null) !== null && !isRate(hz) && `${key} is ${String(hz)}. Give a positive number of Hz.`,
    ),
    frequencyHz &&
      !Array.from(frequencyHz).every(Number.isFinite) &&
      'frequencyHz holds a value that is not a finite number.',
    Array.isArray(names) && new Set(names).size < names.length && 'Two users have the same name. Give each its own.',
  ];
}

/** The tones of the gains, without reading them. */
function tonesOf({ gain: dense, pathGain }: Partial<Problem>): number {
  const gain: unknown = dense ?? pathGain;
  const shape: number[] = [...((gain as { shape?: number[] })?.shape ?? [])];
  for (let part = gain; Array.isArray(part) || ArrayBuffer.isView(part); part = (part as unknown[])[0])
    shape.push((part as unknown[]).length);
  return shape.at(dense === undefined ? -2 : -3) ?? 1;
}

export function findSenseless(problem: Partial<Problem>): string[] {
  if (typeof problem !== 'object' || problem === null) return [];
  const { gapDb, cancellationDb, frequencyHz } = problem;
  const [groups, fixed, minBits] = (['vectoringGroup', 'fixed', 'minBits'] as const).map((name) =>
    numbersOf(name, problem[name] ?? 0),
  );
  const group = groups.find((value) => !Number.isInteger(value) || value < 0);
  const partly = fixed.find((value) => value > 0 && value < 1);
  const isZero = (value: number): boolean => value === 0;
  const tones = tonesOf(problem);
  return [
    group !== undefined &&
      `vectoringGroup holds ${group}${group > 0 ? '' : ', which counts as no group'}. Give whole numbers from 1, or 0 for none.`,
    partly !== undefined && `fixed holds ${partly}, which counts as 1. Give 1 for a fixed user and 0 for the others.`,
    Number(cancellationDb) > 0 &&
      problem.vectoringGroup === undefined &&
      'cancellationDb has no effect without a vectoringGroup.',
    numbersOf('weight', problem.weight ?? 1).every(isZero) &&
      minBits.every(isZero) &&
      'Every weight is 0, so no rate counts. Give some user a positive weight.',
    Number(gapDb) < 0 && `The gap is ${gapDb} dB, which promises more than capacity. Give 0 dB or more.`,
    frequencyHz &&
      frequencyHz.length !== tones &&
      `frequencyHz has ${frequencyHz.length} entries. Give one for each of the ${tones} tones.`,
    ...labelWarnings(problem),
  ].filter((warning) => typeof warning === 'string');
}
