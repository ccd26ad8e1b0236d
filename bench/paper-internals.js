// The parts of src/ that the paper's benchmark needs and the package does not export, bundled on the spot.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { common } from '../scripts/esbuild-options.js';

const bundle = new URL('../build/paper-internals.js', import.meta.url);
const contents = `
  export { wattsToDbm } from './model/units.js';
  export { svgText } from './report/svg.js';
`;
await build({
  ...common,
  platform: 'node',
  packages: 'external',
  stdin: { contents, resolveDir: fileURLToPath(new URL('../src', import.meta.url)) },
  outfile: fileURLToPath(bundle),
});

export const internals = await import(bundle);
