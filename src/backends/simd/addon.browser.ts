import type { LoadedAddon } from './kernels.js';

export function loadAddon(): LoadedAddon {
  return {};
}

export function wantedWidth(): string | undefined {
  return undefined;
}
