// Tests import src/, while their workers and commands run dist/. So every run builds dist/ first, if it is out of date.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const SOURCES = ['src', 'shaders', 'kernels', 'scripts'];
const OUTPUTS = ['dist/script.cache', 'dist/node.js', 'dist/web/index.html'];

const changed = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function buildIfStale() {
  const folders = SOURCES.filter((folder) => existsSync(join(root, folder)));
  const paths = folders.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((path) => join(folder, path)),
  );
  const built = Math.min(...OUTPUTS.map(changed));
  if ([...folders, ...paths, 'package.json'].every((path) => changed(path) < built)) return;
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: root, stdio: 'inherit' });
}

export function setup(project) {
  buildIfStale();
  project.onTestsRerun(buildIfStale);
}
