import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rateRegion, runStudy } from '../src/node.js';
import { scratchFolder } from './support/cli.js';
import { randomProblem } from './support/problems.js';
import { writeStudy } from './support/studies.js';

const error = new RangeError('from the callback');
const fail = () => {
  throw error;
};
const options = { backend: 'simd', threads: 1, effort: 'fast' };

test.each([
  ['throws', fail],
  ['rejects', async () => fail()],
])('an onProgress that %s rejects a region and a study, which then carries on', async (_, onProgress) => {
  await expect(rateRegion(randomProblem(1), { ...options, x: 0, y: 1, points: 3, onProgress })).rejects.toBe(error);
  const folder = scratchFolder();
  const file = writeStudy(folder, 'profile: adsl\ntones: 32-35\nlines: [{ length: 1 km }]\nscenarios: 4\n');
  const study = (more) => runStudy(file, join(folder, 'out'), { ...options, shard: '1/2', ...more });
  await expect(study({ onProgress })).rejects.toBe(error);
  expect(await study({ onWarning() {} })).toMatchObject({ done: 2, total: 2 });
});
