import { packagePath } from '../../runtime/package-path.js';
import type { Addon } from './kernels.js';

/** The native kernels, if they were built for this system and it can load them. */
export function loadAddon(): Addon | undefined {
  const module = { exports: {} };
  try {
    process.dlopen(module, packagePath('dist', `kernels-${process.platform}-${process.arch}.node`));
    return module.exports as Addon;
  } catch {
    return undefined;
  }
}

/** What FIPDB_SIMD asks for. */
export function wantedWidth(): string | undefined {
  return process.env.FIPDB_SIMD || undefined;
}
