import { copyApart } from '../backends/simd/copy.js';
import type { Shape, Solution, Status } from '../model/types.js';

/** A solution in which every scenario is `invalid`, until something is put in its place. A spare's powers stay. */
export function blankSolution({ scenarios, tones, users }: Shape, spare?: ArrayBuffer): Solution {
  return {
    scenarios,
    tones,
    users,
    power: spare ? new Float64Array(spare) : new Float64Array(scenarios * tones * users),
    bits: new Float64Array(scenarios * users),
    objective: new Float64Array(scenarios),
    goalValue: new Float64Array(scenarios),
    status: Array<Status>(scenarios).fill('invalid'),
    rounds: new Uint32Array(scenarios),
    heldBack: new Float64Array(scenarios * users),
    shortfall: new Float64Array(scenarios * users),
  };
}

/** Copies `part` into `whole`, from its scenario `first` on. With several `threads`, wait for the result. */
export function putSolution(whole: Solution, part: Solution, first: number, threads = 1): Promise<unknown> | void {
  const { tones, users } = whole;
  whole.bits.set(part.bits, first * users);
  whole.objective.set(part.objective, first);
  whole.goalValue.set(part.goalValue, first);
  whole.rounds.set(part.rounds, first);
  whole.heldBack.set(part.heldBack, first * users);
  whole.shortfall.set(part.shortfall, first * users);
  part.status.forEach((status, b) => (whole.status[first + b] = status));
  if (part.upperBound && part.targetsImpossible) {
    (whole.upperBound ??= new Float64Array(whole.scenarios)).set(part.upperBound, first);
    (whole.targetsImpossible ??= new Uint32Array(whole.scenarios)).set(part.targetsImpossible, first);
  }
  return copyApart(part.power, whole.power.subarray(first * tones * users), threads);
}

/** A copy of `count` scenarios of a solution, from its scenario `first` on. */
export function sliceSolution(whole: Solution, first: number, count: number): Solution {
  const { tones, users, upperBound, targetsImpossible } = whole;
  const end = first + count;
  return {
    scenarios: count,
    tones,
    users,
    power: whole.power.slice(first * tones * users, end * tones * users),
    bits: whole.bits.slice(first * users, end * users),
    objective: whole.objective.slice(first, end),
    goalValue: whole.goalValue.slice(first, end),
    status: whole.status.slice(first, end),
    rounds: whole.rounds.slice(first, end),
    heldBack: whole.heldBack.slice(first * users, end * users),
    shortfall: whole.shortfall.slice(first * users, end * users),
    ...(upperBound && { upperBound: upperBound.slice(first, end) }),
    ...(targetsImpossible && { targetsImpossible: targetsImpossible.slice(first, end) }),
  };
}

// The powers of a long batch pass through the same few buffers, since touching fresh memory costs more than filling it.
const MOST_SPARES = 8;
/** In all: two of a GPU's chunks. */
const MOST_SPARE_BYTES = 2 ** 26;
const spares: ArrayBuffer[] = [];

/** Takes a buffer that nobody will read again. */
export function keepSpare(buffer: ArrayBuffer): void {
  spares.push(buffer);
  const bytes = (): number => spares.reduce((sum, { byteLength }) => sum + byteLength, 0);
  while (spares.length > MOST_SPARES || bytes() > MOST_SPARE_BYTES) spares.shift();
}

/** A buffer for the powers of this shape, if a spare is one. */
export function takeSpare({ scenarios, tones, users }: Shape): ArrayBuffer | undefined {
  const place = spares.findIndex(({ byteLength }) => byteLength === 8 * scenarios * tones * users);
  return place < 0 ? undefined : spares.splice(place, 1)[0];
}
