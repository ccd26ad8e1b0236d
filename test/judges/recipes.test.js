// Runs the recipes as the docs have them, in a folder where fipdb is installed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, expectToRun, folderWithFipdb } from '../support/docs.js';

function runRecipe(language, file, command, flags, ending = '') {
  const [folder, [recipe]] = [folderWithFipdb(), blocksOf('docs/recipes.md', language)];
  writeFileSync(join(folder, file), recipe + ending);
  return expectToRun(command, [...flags, file], folder, recipe);
}

test('the Python recipe runs', () => {
  const printed = runRecipe('python', 'recipe.py', process.env.PYTHON ?? 'python3', []);
  expect(printed).toMatch(/^\(100, 16, 4\) converged\n\d+\.\d+ bits/);
});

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
  expect(runRecipe('matlab', 'recipe.m', 'octave-cli', ['--norc', '--no-history'], check)).toMatch(/converged\n$/);
});
