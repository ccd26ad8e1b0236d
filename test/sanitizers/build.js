// Zig instruments the kernels, but has no runtime for AddressSanitizer. GCC's serves, and every worker preloads it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { buildAddon, compileAddon } from '../../scripts/build-kernels.js';

const STAMP = 'build/sanitized/stamp';
const FLAGS = [
  ...['-O1', '-g', '-fsanitize=undefined', '-fno-sanitize-recover=all'],
  // Zig drops -fsanitize=address in silence, unless it goes straight to Clang.
  ...['-Xclang', '-fsanitize=address'],
];

function runtime(name) {
  const path = execFileSync('gcc', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();
  if (isAbsolute(path)) return path;
  throw new Error(`The sanitizers need GCC's ${name}. Install gcc, on x86-64 Linux.`);
}

async function buildIfStale() {
  const sources = ['build/kernels.stamp', 'test/sanitizers/poison.c'].map((path) => readFileSync(path, 'utf8'));
  const stamp = [...FLAGS, ...sources].join('\n');
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === stamp) return;
  mkdirSync('build/sanitized', { recursive: true });
  await buildAddon('build/sanitized/kernels.node', FLAGS);
  await compileAddon('test/sanitizers/poison.c', 'build/sanitized/poison.node');
  writeFileSync(STAMP, stamp);
}

export async function setup() {
  const preloaded = ['libasan.so', 'libubsan.so'].map(runtime);
  await buildIfStale();
  process.env.LD_PRELOAD = preloaded.join(' ');
  // V8 frees little at exit, and handles WebAssembly's faults itself.
  process.env.ASAN_OPTIONS = 'detect_leaks=0:handle_segv=0';
  process.env.UBSAN_OPTIONS = 'print_stacktrace=1';
}
