import { expect, test } from 'vitest';
import { mutateAll, SAMPLES } from '../support/mutation.js';

test.each(Object.keys(SAMPLES))('many mutations of %s end in a result or a clear error', async (name) => {
  expect(await mutateAll(name, { seed: 2, count: 5000 })).toEqual([]);
});
