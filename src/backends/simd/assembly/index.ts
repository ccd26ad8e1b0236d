// The WebAssembly kernels, in AssemblyScript. ../kernels.ts declares them to TypeScript.
export {
  ascentBytes,
  describeLanes,
  describeProblem,
  describeProgress,
  describeState,
  measure,
  scratchBytes,
  spreadSpare,
  visit,
} from './ascent';
export { batchBytes, describeBatch, describeGains, isSuspect } from './batch';
export { normalise, survey } from './normalise';
export { advance, review } from './rounds';
export { sinr, sumBits } from './score';
export { toWatts } from './watts';
export { confine, copyToAllTones } from './spectra';
