import type { Addon } from './kernels.js';

export function loadAddon(): Addon | undefined {
  return undefined;
}

export function wantedWidth(): string | undefined {
  return undefined;
}
