import { type Candidate, copyVariables } from './candidate.js';

export function copy(from: Candidate, to: Candidate): void {
  to.tones.forEach((tone, t) => {
    copyVariables(from.tones[t], tone);
    tone.interference.set(from.tones[t].interference);
    tone.value = from.tones[t].value;
  });
  to.objective = from.objective;
  to.converged = from.converged;
}

/** Returns whether the first of the highest candidates gained more than `tolerance` on `best`. */
export function keepBest(candidates: Candidate[], best: Candidate, tolerance: number): boolean {
  const highest = candidates.reduce((a, b) => (b.objective > a.objective ? b : a));
  const gain = highest.objective - best.objective;
  const margin = tolerance * Math.abs(highest.objective);
  if (gain > -margin / 4) copy(highest, best);
  return gain > margin;
}
