// Runs the recipe as the docs have it, in a folder where fipdb is installed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, expectToRun, folderWithFipdb } from '../support/docs.js';

test("the MATLAB recipe runs in Octave, whose own sums confirm the result's rates and axes", () => {
  const check = `
bits = zeros(4, 1);
for k = 1:16
  signal = diag(gain(:, :, k)) .* power(k, :)';
  bits += log2(1 + signal ./ (gain(:, :, k) * power(k, :)' - signal + noise));
end
assert(result.bits(:), bits, -1e-6);
assert(all(sum(power) <= budget * (1 + 1e-9)) && sum(bits) > 0);
`;
  const [folder, [recipe]] = [folderWithFipdb(), blocksOf('docs/recipes.md', 'matlab')];
  writeFileSync(join(folder, 'recipe.m'), recipe + check);
  const printed = expectToRun('octave-cli', ['--norc', '--no-history', 'recipe.m'], folder, recipe);
  expect(printed).toMatch(/converged\n$/);
});
