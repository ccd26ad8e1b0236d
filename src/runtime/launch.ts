// Starts the command or a worker. Both are in one script, with a cache of V8's bytecode beside it, since finding,
// parsing and compiling modules would take longer than most solves. scripts/build-script.js makes the two files.
import type * as Fs from 'node:fs';
import type * as Vm from 'node:vm';

type Role = 'command' | 'worker';
type Body = (
  role: Role,
  require: NodeJS.Require,
  importModule: (name: string) => unknown,
  url: string,
) => Promise<void>;

/** `url` is that of a module in dist/. V8 ignores a cache that another version or other flags made. */
export function launch(role: Role, url: string, require: NodeJS.Require): Promise<void> {
  const fs: typeof Fs = require('node:fs');
  const vm: typeof Vm = require('node:vm');
  const [source, cache] = ['script.cjs', 'script.cache'].map((name) => new URL(name, url));
  const cachedData = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
  const script = new vm.Script(fs.readFileSync(source, 'latin1'), { filename: source.href, cachedData });
  // The build runs a small solve with this set, so that the cache holds the functions that a solve calls.
  if (process.env.FIPDB_RECORD_BYTECODE && role === 'command')
    process.on('exit', () => fs.writeFileSync(cache, script.createCachedData()));
  return (script.runInThisContext() as Body)(role, require, (name) => import(name), url);
}
