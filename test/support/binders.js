import { gainAt } from '../../src/model/gains.js';
import { modemPower, underBackOff } from '../../src/solve/baselines/back-off.js';
import { binderProblem } from '../../src/dsl/channels/binder.js';
import { parseBinder } from '../../src/dsl/channels/binder-file.js';
import { readBatch } from '../../src/model/batch.js';
import { userBits } from '../../src/model/score.js';
import { shapeProblem } from '../../src/model/shape.js';

export const decibels = (ratio) => 10 * Math.log10(ratio);

/** A binder file's problem as the solver sees it, looked up by tone index and in decibels. */
export function channelOf(text, options) {
  const problem = binderProblem(parseBinder(text, options));
  const batch = readBatch(shapeProblem(problem));
  const tones = Array.from(problem.frequencyHz, (hz) => Math.round(hz / problem.toneSpacingHz));
  const at = (tone, n) => tones.indexOf(tone) * batch.users + n;
  const density = (watts) => decibels((1000 * watts) / problem.toneSpacingHz);
  return {
    problem,
    batch,
    tones,
    gainDb: (tone, receiver, transmitter = receiver) => decibels(gainAt(batch, at(tone, receiver), transmitter)),
    maskDbmPerHz: (tone, n = 0) => density(batch.mask[at(tone, n)]),
    noiseDbmPerHz: (tone, n = 0) => density(batch.noise[at(tone, n)]),
    budgetDbm: (n = 0) => decibels(1000 * batch.budget[n]),
  };
}

/** Each line's net rate when the modems of a binder, or of a binder file's text, send what back-off allows. */
export function modemRatesMbps(binder) {
  const problem = binderProblem(typeof binder === 'string' ? parseBinder(binder) : binder);
  const shaped = shapeProblem(problem);
  const batch = underBackOff(readBatch(shaped), shaped);
  return Array.from(userBits(batch, modemPower(batch)), (bits) => (bits * problem.symbolRateHz) / 1e6);
}
