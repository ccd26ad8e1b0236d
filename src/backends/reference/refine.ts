import type { Level } from '../backend.js';
import { type Candidate, copyVariables, type ScenarioTerms } from './candidate.js';
import { isUnlike } from './normalise.js';

/** Whether most users hear noise on tone k that is unlike that on both its neighbours, as under a radio interferer. */
function isOutlier({ gains }: ScenarioTerms, k: number): boolean {
  const [below, { noise }, above] = [gains[k - 1], gains[k], gains[k + 1]];
  if (!below || !above) return false;
  const unlike = noise.filter((own, n) => isUnlike(own, below.noise[n]) && isUnlike(own, above.noise[n]));
  return 2 * unlike.length > noise.length;
}

/** An outlier is no guide to the tones that it stands for, so they take the coarse tone before it, or the second. */
export function refine(scenario: ScenarioTerms, level: Level, coarse: Candidate, fine: Candidate): void {
  const sources = level.tones.map((k, t) => (isOutlier(scenario, k) ? Math.abs(t - 1) % level.tones.length : t));
  fine.tones.forEach((tone, k) => copyVariables(coarse.tones[sources[level.nearest[k]]], tone));
}
