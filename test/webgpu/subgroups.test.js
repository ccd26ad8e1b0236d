// Teams that share sums through a subgroup. SwiftShader has subgroups of four, and llvmpipe has none.
import { expect, onTestFinished, test, vi } from 'vitest';
import { referenceHost as host } from '../../src/backends/reference/host.js';
import { ENGINES, everyOperation, withChunk } from '../support/chunks.js';
import { randomProblem } from '../support/problems.js';
import { departures } from '../support/twins.js';
import { openBackend } from './devices.js';
import { logRounds } from './traffic.js';

test('rounds in subgroups are those of the reference', async () => {
  if (process.platform === 'linux' && process.env.FIPDB_ADAPTER !== 'hardware')
    vi.stubEnv('FIPDB_ADAPTER', 'swiftshader');
  onTestFinished(() => vi.unstubAllEnvs());
  const backend = await openBackend({ tuning: { mostHeld: 1 } });
  const log = logRounds(backend.gpuDevice);
  // The coarse level fits a workgroup, and all tones do not.
  const problem = randomProblem(1, { scenarios: 3, tones: 70, users: 11, coupling: 1e-3 });
  const on = (engine) => withChunk(engine, problem, { coarseTones: 7 }, everyOperation);
  expect(departures(await on({ host, backend }), await on(await ENGINES.reference()))).toEqual([]);
  expect([...new Set(log.map(({ label }) => label))]).toEqual([
    'ascend-whole, team-in-subgroup 4 x 1, dense',
    'ascend, team-in-subgroup 4 x 1, dense',
  ]);
});
