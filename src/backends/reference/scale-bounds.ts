import { fitsFloat32 } from '../../model/bounds.js';
import type { Host } from '../host.js';

export const scaleBounds: Host['scaleBounds'] = (batch, { noiseScale, maskScale }, into) => {
  const { tones, users, noise, mask, budget } = batch;
  const cells = into.length / 2;
  let isInRange = true;
  for (let i = 0; i < cells; i++) {
    const user = Math.floor(i / (tones * users)) * users + (i % users);
    isInRange &&= fitsFloat32(noise[i] * noiseScale[user]);
    into[i] = noise[i] * noiseScale[user];
    into[cells + i] = Math.min(mask[i], budget[user]) * maskScale[user];
  }
  return isInRange;
};
