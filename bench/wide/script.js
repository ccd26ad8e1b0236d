// The wide benchmark's programs that are not the command: the library in a loop, and floors that use Node alone.
// Usage: node script.js NAME FILE
import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';

const [name, file] = process.argv.slice(2);

/** Each scenario of a file as a problem of its own, in memory. */
async function scenariosIn(path) {
  const { openProblem } = await import('fipdb/node');
  const { problem } = await openProblem(path);
  const { shape, data, byteOffset } = problem.gain;
  const [scenarios, tones, users] = [1, ...shape].slice(-4);
  const size = tones * users ** 2;
  const gains = data ?? new Float32Array(readFileSync(path).buffer.slice(byteOffset), 0, scenarios * size);
  return Array.from({ length: scenarios }, (_, b) => ({
    ...problem,
    gain: { shape: [tones, users, users], data: gains.subarray(b * size, (b + 1) * size) },
  }));
}

const SCRIPTS = {
  async 'solve-each'() {
    const { solve } = await import('fipdb');
    for (const problem of await scenariosIn(file)) await solve(problem);
  },
  async 'one-solver'() {
    const solver = await (await import('fipdb')).createSolver();
    for (const problem of await scenariosIn(file)) await solver.solve(problem);
    await solver.dispose();
  },
  async 'warm-starts'() {
    const solver = await (await import('fipdb')).createSolver();
    let start;
    for (const problem of await scenariosIn(file)) start = await solver.solve(problem, { start });
    await solver.dispose();
  },
  copy: () => copyFileSync(file, 'out/copy'),
  parse: () => JSON.parse(readFileSync(file, 'utf8')),
  // A MAT file's first variable follows a header of 128 bytes and a tag of 8.
  inflate: () => inflateSync(readFileSync(file).subarray(136)),
  print() {
    const numbers = Array.from({ length: statSync(file).size / 8 }, Math.random);
    writeFileSync('out/numbers.json', JSON.stringify(numbers));
  },
};

await SCRIPTS[name]();
