import { heap } from '../../problem/arena.js';
import { readBatch } from '../../problem/batch.js';
import { flatPower } from '../../problem/feasible.js';
import { normalise } from '../../problem/normalise.js';
import { userBits } from '../../problem/score.js';
import { toWatts } from '../../problem/watts.js';
import type { Host } from '../host.js';
import { confine, copyToAllTones } from './spectra.js';

/** The host's work in plain float64 TypeScript. */
export const referenceHost: Host = {
  arena: heap,
  read: (problem) => readBatch(problem),
  normalise: (batch, budgetMode) => ({ problem: normalise(batch, budgetMode), isSuspect: true }),
  flatPower,
  copyToAllTones,
  confine,
  toWatts,
  bits: (batch, first, second) => [userBits(batch, first), userBits(batch, second)],
};
