import { type Problem, type Result, solve } from 'fipdb';
import { InputError } from 'fipdb/node';

// One user alone on one tone carries log2(1 + 255) bits.
const problem: Problem = { gain: [[255]], noise: 1, budget: 1 };
const result: Result = await solve(problem);
console.log(result.bits[0]);

// @ts-expect-error The types must be real ones, which know the efforts.
await solve(problem, { effort: 'heroic' }).catch((error: unknown) => {
  if (!(error instanceof InputError)) throw error;
});
