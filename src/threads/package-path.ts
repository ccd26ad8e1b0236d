import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The path of a file in this package, whether the caller runs from dist/, from src/ or from an installed copy. */
export function packagePath(...parts: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('fipdb/package.json')), ...parts);
}
