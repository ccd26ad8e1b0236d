// Runs every ```sh block of the README and the docs, a page's blocks in order, as a user with a checkout would.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, root, scratchFolder } from '../support/cli.js';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');
const blocksOf = (page, language) =>
  Array.from(textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')), (match) => match[1]);

function folderWithFipdb() {
  const folder = scratchFolder();
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/fipdb'));
  symlinkSync(cli, join(folder, 'node_modules/.bin/fipdb'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

function expectToRun(command, args, cwd, source) {
  const { status, stderr } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, npm_config_offline: 'true' },
  });
  expect(status, `${source}\n${stderr}`).toBe(0);
}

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
