import { InvalidArgumentError } from 'commander';

/** Parses a flag that names files to write, each in the format that its ending says. */
export function collectOutputs(endings: string[]): (path: string, earlier?: string[]) => string[] {
  return (path, earlier = []) => {
    if (endings.some((ending) => path.toLowerCase().endsWith(ending))) return [...new Set([...earlier, path])];
    throw new InvalidArgumentError(`End its name in ${endings.join(' or ')}.`);
  };
}
