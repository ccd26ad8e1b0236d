import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { configDefaults, defineConfig } from 'vitest/config';

/** Loads shaders and WebAssembly as the build's esbuild loaders do. */
const assets = {
  name: 'assets',
  enforce: 'pre',
  load(id) {
    if (id.endsWith('.wgsl')) return `export default ${JSON.stringify(readFileSync(id, 'utf8'))}`;
    if (id.endsWith('.wasm')) return `export default Buffer.from('${readFileSync(id, 'base64')}', 'base64')`;
    return null;
  },
};

const separate = ['slow', 'judges', 'data', 'browser', 'package', 'wgpu'];
const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  plugins: [assets],
  test: {
    // Dawn does not survive in worker threads.
    pool: 'forks',
    globalSetup: 'test/support/build.js',
    maxWorkers: availableParallelism(),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      project('unit', {
        include: ['test/**/*.test.js'],
        exclude: [...configDefaults.exclude, ...separate.map((name) => `test/${name}/**`), 'test/sanitizers/**'],
      }),
      project('webgpu', {
        include: ['test/backends/**/*.test.js', 'test/webgpu/**/*.test.js', 'test/search/poor-answers.test.js'],
        env: { ON_DEVICE: '1' },
      }),
      project('sanitizers', {
        include: [
          'test/{sanitizers,backends,search,bound,planning,goals}/**/*.test.js',
          'test/solver/{library,bad-input,recorded}.test.js',
        ],
        // These spend minutes here in the goals' outer loop, on kernels that the other files run too.
        exclude: ['test/goals/{goals,faults,pool}.test.js', 'test/bound/properties.test.js'],
        globalSetup: 'test/sanitizers/build.js',
        setupFiles: 'test/sanitizers/setup.js',
        testTimeout: 900_000,
      }),
      ...separate.map((name) =>
        project(name, {
          include: [`test/${name}/**/*.test.js`],
          testTimeout: 900_000,
          hookTimeout: 900_000,
          fileParallelism: name !== 'browser',
        }),
      ),
    ],
  },
});
