import { heap } from '../../model/arena.js';
import { expand } from '../../model/arrays.js';
import { readBatch } from '../../model/batch.js';
import { evenSplit } from '../../model/limits.js';
import { shapeProblem } from '../../model/shape.js';
import type { Problem } from '../../model/types.js';
import { modemPower, underBackOff } from '../../solve/baselines/back-off.js';

/** A binder's problem in which some lines are fixed at what their modems send today, when nobody is optimised. */
export function keptAsToday(problem: Problem, isKept: readonly boolean[]): Problem {
  if (!isKept.includes(true)) return problem;
  const shaped = shapeProblem(problem);
  const { tones, users } = shaped;
  const batch = underBackOff(readBatch(shaped), shaped);
  const today = modemPower(evenSplit(batch));
  const mask = expand(shaped.arrays.mask, [1, tones, users], heap).map((watts, i) =>
    isKept[i % users] ? today[i] : watts,
  );
  const fixed = Array.from(batch.fixed, (isFixed, n) => Number(isKept[n] || isFixed));
  return { ...problem, mask: { shape: [tones, users], data: mask }, fixed };
}
