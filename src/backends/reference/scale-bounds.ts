import { fitsFloat32 } from '../../model/bounds.js';
import type { Host } from '../host.js';

export const scaleBounds: Host['scaleBounds'] = (batch, { noiseScale, maskScale }, firstRow, into) => {
  const { tones, users, noise, mask, budget } = batch;
  const cells = into.length / 2;
  let isInRange = true;
  for (let at = 0, i = firstRow * users; at < cells; at++, i++) {
    const user = Math.floor(i / (tones * users)) * users + (i % users);
    isInRange &&= fitsFloat32(noise[i] * noiseScale[user]);
    into[at] = noise[i] * noiseScale[user];
    into[cells + at] = Math.min(mask[i], budget[user]) * maskScale[user];
  }
  return isInRange;
};
