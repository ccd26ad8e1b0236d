// Compiles the AssemblyScript kernels to build/kernels.wasm, unless that is newer than all their sources.
import { readdirSync, statSync } from 'node:fs';

const folder = 'src/backends/simd/assembly';
const output = 'build/kernels.wasm';
const sources = [
  ...readdirSync(folder).map((name) => `${folder}/${name}`),
  'src/problem/bounds.ts',
  'scripts/build-kernels.js',
];
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (sources.some((path) => changed(path) >= changed(output))) {
  const { default: asc } = await import('assemblyscript/asc');
  const { error, stderr } = await asc.main([
    `${folder}/index.ts`,
    ...['--outFile', output, '-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort='],
    ...['--enable', 'simd,threads', '--importMemory', '--sharedMemory', '--noExportMemory'],
    ...['--initialMemory', '1', '--maximumMemory', '65536'],
  ]);
  if (error) throw new Error(`The kernels did not compile:\n${stderr}`);
}
