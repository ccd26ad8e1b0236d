// Measures how time grows with a problem's size, and how closely a deadline is kept. Run it after `npm run build`.
import { binderProblem, createSolver, parseBinder } from 'fipdb';

const DEADLINE_MS = 20;
const DEADLINE_RUNS = 200;
const REPEATS = 3;

/** Upstream VDSL2 lines from 200 to 1200 m long, with uneven crosstalk. */
function vdsl(users) {
  const lines = Array.from({ length: users }, (_, n) => `{ length: ${Math.round(200 + (1000 * n) / users)} m }`);
  const keys = 'profile: vdsl2-17a, direction: up, max-bits-per-tone: off, crosstalk: { spread: 5 dB }';
  return binderProblem(parseBinder(`{ ${keys}, lines: [${lines.join(', ')}] }`));
}

/** A batch of copies of one binder, on its tones thinned out or repeated to the number asked for. */
function batchOf(scenarios, tones, users) {
  const { gain, gapDb } = vdsl(users);
  const size = users * users;
  const data = new Float32Array(scenarios * tones * size);
  for (let row = 0; row < scenarios * tones; row++) {
    const k = Math.floor(((row % tones) * gain.data.length) / size / tones);
    data.set(gain.data.subarray(k * size, (k + 1) * size), row * size);
  }
  return { gain: { shape: [scenarios, tones, users, users], data }, noise: 4.3e-14, budget: 1e-5 * tones, gapDb };
}

async function measureGrowth(solver) {
  console.log('scenarios  tones  users   seconds  ns for each scenario x tone x user²');
  const shapes = [
    [64, 512, 16],
    ...[256, 1024].map((scenarios) => [scenarios, 512, 16]),
    ...[2048, 8192].map((tones) => [64, tones, 16]),
    ...[32, 64].map((users) => [64, 512, users]),
  ];
  for (const [scenarios, tones, users] of shapes) {
    const problem = batchOf(scenarios, tones, users);
    let seconds = Infinity;
    for (let i = 0; i < REPEATS; i++) seconds = Math.min(seconds, (await solver.stream(problem, () => {})).seconds);
    const cells = [
      scenarios,
      tones,
      users,
      seconds.toFixed(3),
      ((1e9 * seconds) / problem.gain.data.length).toFixed(1),
    ];
    console.log(cells.map((cell, i) => String(cell).padStart([9, 7, 7, 10, 6][i])).join(''));
  }
}

async function measureDeadline(solver) {
  const problem = vdsl(24);
  const [best] = (await solver.solve(problem, { effort: 'thorough' })).objective;
  for (const effort of ['normal', 'thorough']) {
    const times = [];
    let lowest = Infinity;
    for (let i = -10; i < DEADLINE_RUNS; i++) {
      const began = performance.now();
      const { objective } = await solver.solve(problem, { effort, deadlineMs: DEADLINE_MS });
      if (i < 0) continue;
      times.push(performance.now() - began);
      lowest = Math.min(lowest, objective[0] / best);
    }
    times.sort((a, b) => a - b);
    console.log(
      `A deadline of ${DEADLINE_MS} ms on 24 VDSL2 lines, effort ${effort}: median ${times[DEADLINE_RUNS / 2].toFixed(1)} ms, ` +
        `slowest of ${DEADLINE_RUNS} ${times.at(-1).toFixed(1)} ms, at least ${(100 * lowest).toFixed(2)}% of the best objective`,
    );
  }
}

const solver = await createSolver({ backend: 'simd' });
await measureDeadline(solver);
await measureGrowth(solver);
await solver.dispose();
