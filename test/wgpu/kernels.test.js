// Dawn's compiler is Tint. This puts the kernels through naga, which Firefox has too. `npm run test:wgpu` brings Deno.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { common } from '../../scripts/esbuild-options.js';
import { root, scratchFolder } from '../support/cli.js';

test('under wgpu every operation is that of the reference', async () => {
  const outfile = join(scratchFolder(), 'under-deno.js');
  await build({ ...common, platform: 'browser', entryPoints: [join(root, 'test/wgpu/under-deno.js')], outfile });
  const report = JSON.parse(execFileSync('deno', ['run', '--unstable-webgpu', outfile], { encoding: 'utf8' }));
  expect(report.departures).toEqual([[], [], [], []]);
  expect(report.bytesPerSecond).toBeGreaterThan(0);
});
