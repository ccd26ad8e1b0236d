import { readdirSync, statSync } from 'node:fs';

const FOLDER = 'src/backends/simd/assembly';
const OUTPUT = 'build/kernels.wasm';

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Compiles the AssemblyScript kernels to build/kernels.wasm, unless that is newer than all their sources. */
export async function buildKernels() {
  const sources = readdirSync(FOLDER).map((name) => `${FOLDER}/${name}`);
  if ([...sources, 'src/problem/bounds.ts', 'scripts/build-kernels.js'].every((path) => changed(path) < changed(OUTPUT))) return;
  const { default: asc } = await import('assemblyscript/asc');
  const { error, stderr } = await asc.main([
    `${FOLDER}/index.ts`,
    ...['--outFile', OUTPUT, '-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort='],
    ...['--enable', 'simd,threads', '--importMemory', '--sharedMemory', '--noExportMemory'],
    ...['--initialMemory', '1', '--maximumMemory', '65536'],
  ]);
  if (error) throw new Error(`The kernels did not compile:\n${stderr}`);
}
