import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { messageOf } from '../../model/errors.js';
import { packagePath } from '../../runtime/package-path.js';
import type { Addon, LoadedAddon } from './kernels.js';

/** The native kernels, if they were built for this system and it can load them. */
export function loadAddon(): LoadedAddon {
  const system = `${process.platform}-${process.arch}`;
  const path = packagePath('dist', `kernels-${system}.node`);
  const module = { exports: {} };
  try {
    process.dlopen(module, path);
    return { addon: module.exports as Addon };
  } catch (error) {
    if (!existsSync(path)) return { whyNot: `this installation has no addon for ${system}` };
    // The reason ends up in result files, which should not name the user's folders.
    return { whyNot: `the addon did not load: ${messageOf(error).split('\n')[0].replaceAll(path, basename(path))}` };
  }
}

/** What FIPDB_SIMD asks for. */
export function wantedWidth(): string | undefined {
  return process.env.FIPDB_SIMD || undefined;
}
