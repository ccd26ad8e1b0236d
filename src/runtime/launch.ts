// Starts the command or a worker. Both are in one script, with a cache of V8's bytecode beside it, since finding,
// parsing and compiling modules would take longer than most solves. scripts/build-script.js makes the two files.
import type * as Fs from 'node:fs';
import type * as Vm from 'node:vm';
import type * as Zlib from 'node:zlib';

const SEAL_BYTES = 4;

type Role = 'command' | 'worker';
type Body = (
  role: Role,
  require: NodeJS.Require,
  importModule: (name: string) => unknown,
  url: string,
) => Promise<void>;

/**
 * V8 tests only its own version and the source's length, and crashes on bytecode from another build of Node. So a cache
 * begins with a checksum of the build of Node, the platform, the source and the bytecode itself.
 */
function sealOf(source: Buffer, bytecode: Buffer, require: NodeJS.Require): Buffer {
  const { crc32 }: typeof Zlib = require('node:zlib');
  const node = JSON.stringify([process.versions, process.platform, process.arch, process.config]);
  const seal = Buffer.alloc(SEAL_BYTES);
  seal.writeUInt32LE(crc32(bytecode, crc32(source, crc32(node))));
  return seal;
}

/** `url` is that of a module in dist/. Node's own compile cache can replace this one when Node 20 is dropped. */
export function launch(role: Role, url: string, require: NodeJS.Require): Promise<void> {
  const fs: typeof Fs = require('node:fs');
  const vm: typeof Vm = require('node:vm');
  const [sourceUrl, cacheUrl] = ['script.cjs', 'script.cache'].map((name) => new URL(name, url));
  const source = fs.readFileSync(sourceUrl);
  const cache = fs.existsSync(cacheUrl) ? fs.readFileSync(cacheUrl) : Buffer.alloc(0);
  const bytecode = cache.subarray(SEAL_BYTES);
  const isOurs = sealOf(source, bytecode, require).equals(cache.subarray(0, SEAL_BYTES));
  const script = new vm.Script(source.toString('latin1'), {
    filename: sourceUrl.href,
    cachedData: isOurs ? bytecode : undefined,
  });
  // The build runs a small solve with this set, so that the cache holds the functions that a solve calls.
  if (process.env.FIPDB_RECORD_BYTECODE && role === 'command') {
    process.on('exit', () => {
      const recorded = script.createCachedData();
      fs.writeFileSync(cacheUrl, Buffer.concat([sealOf(source, recorded, require), recorded]));
    });
  }
  return (script.runInThisContext() as Body)(role, require, (name) => import(name), url);
}
