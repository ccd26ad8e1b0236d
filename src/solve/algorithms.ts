import type { Algorithm } from '../model/settings.js';

/**
 * How an algorithm runs: as operations of a `backend` on a chunk, as a `formula` that the host applies to a chunk, or
 * `sequentially` on one scenario at a time, as published.
 */
export const RUNS: Record<Algorithm, 'backend' | 'formula' | 'sequentially'> = {
  fipdb: 'backend',
  iwf: 'backend',
  dsb: 'backend',
  scale: 'backend',
  wmmse: 'backend',
  flat: 'formula',
  'back-off': 'formula',
  'fipdb-paper': 'sequentially',
  ipdb: 'sequentially',
  isb: 'sequentially',
  osb: 'sequentially',
};
