// Runs every ```sh block of the README and the docs, a page's blocks in order, as a user with a checkout would.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/cli.js';
import { blocksOf, expectToRun, folderWithFipdb, textOf } from '../support/docs.js';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

test.each(pages.filter((page) => blocksOf(page, 'sh').length > 0))('the commands of %s run', (page) => {
  const folder = folderWithFipdb();
  for (const block of blocksOf(page, 'sh')) expectToRun('bash', ['-euo', 'pipefail', '-c', block], folder, block);
});

test.each(['README.md', 'docs/library.md'])('the JavaScript of %s runs, its blocks as one program', (page) => {
  const folder = folderWithFipdb();
  const source = blocksOf(page, 'js').join('\n');
  expect(source).toContain('fipdb');
  writeFileSync(join(folder, 'example.js'), source);
  expectToRun(process.execPath, ['example.js'], folder, source);
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const targets = Array.from(textOf(page).matchAll(/\]\((?!https?:)([^)#]+)[^)]*\)/g), (match) => match[1]);
  expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
});

test.each(pages)('%s names no folder beside the repository', (page) => {
  expect(textOf(page)).not.toMatch(/\.\.\/shared\b/);
});
