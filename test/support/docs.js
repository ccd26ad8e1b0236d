import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { cli, root, scratchFolder } from './cli.js';

export const textOf = (page) => readFileSync(join(root, page), 'utf8');
export const blocksOf = (page, language) =>
  Array.from(textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')), (match) => match[1]);

export function folderWithFipdb() {
  const folder = scratchFolder();
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/fipdb'));
  symlinkSync(cli, join(folder, 'node_modules/.bin/fipdb'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

export function expectToRun(command, args, cwd, source) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, npm_config_offline: 'true' },
  });
  expect(status, `${source}\n${error ?? stderr}`).toBe(0);
  return stdout;
}
