import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/model/random.js';
import { inOrder } from '../../src/runtime/scheduler.js';

const upTo = (length) => Array.from({ length }, (_, i) => i);

/** Jobs of one item, four at a time, which finish in random order. `work` is each job's last step. */
function shuffled(changes, work = () => {}) {
  const random = seededRandom(1);
  const log = { started: 0, running: 0, mostRunning: 0, delivered: [] };
  const schedule = {
    whole: { first: 0, count: 100 },
    slots: () => 4,
    size: () => 1,
    bytes: () => 0,
    async run({ first }, signal) {
      log.started++;
      log.mostRunning = Math.max(log.mostRunning, ++log.running);
      try {
        while (random() < 0.8) await turn();
        await work(first, signal);
        return first;
      } finally {
        log.running--;
      }
    },
    deliver: (item) => void log.delivered.push(item),
    ...changes,
  };
  return [inOrder(schedule), log];
}

test('outputs arrive in order, from as many jobs at once as there are slots', async () => {
  const [done, log] = shuffled();
  await done;
  expect(log).toMatchObject({ delivered: upTo(100), mostRunning: 4 });
});

test('no job starts while 32 MiB wait for a slow one', async () => {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const [done, log] = shuffled({ bytes: () => 2 ** 22 }, (item) => item === 0 && held);
  for (let i = 0; i < 500; i++) await turn();
  // The slow job, eight outputs, and the two jobs that were under way when the eighth came.
  expect(log.started).toBe(11);
  release();
  await done;
  expect(log.delivered).toEqual(upTo(100));
});

test("the earliest job's error wins, after all before it are delivered and the others have ended", async () => {
  const [done, log] = shuffled({}, async (item) => {
    for (let i = 0; item === 50 && i < 100; i++) await turn();
    if (item >= 50) throw new Error(`job ${item}`);
  });
  await expect(done).rejects.toThrow('job 50');
  expect(log).toMatchObject({ delivered: upTo(50), running: 0 });
  expect(log.started).toBeLessThanOrEqual(54);
});

test('a failed delivery aborts the jobs under way', async () => {
  const untilAborted = (signal) => signal.aborted || new Promise((end) => signal.addEventListener('abort', end));
  const deliver = () => Promise.reject(new Error('disk full'));
  const [done, log] = shuffled({ deliver }, (item, signal) => item > 0 && untilAborted(signal));
  await expect(done).rejects.toThrow('disk full');
  expect(log.running).toBe(0);
});

test('after an abort every item is still delivered, unless jobs may be abandoned', async () => {
  const aborted = [];
  const [all, whole] = shuffled({ signal: AbortSignal.abort() }, (_, signal) => aborted.push(signal.aborted));
  await all;
  expect([whole.delivered, new Set(aborted)]).toEqual([upTo(100), new Set([true])]);

  const stop = new AbortController();
  const hang = (item) => item === 10 && new Promise(() => stop.abort());
  const [some, part] = shuffled({ signal: stop.signal, abandonsJobs: true }, hang);
  await some;
  expect(part.delivered).toEqual(upTo(Math.min(10, part.delivered.length)));
});
