import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { fipdb, root, scratchFolder } from '../support/cli.js';
import { csvOf, savedIn, startFipdb, startProcess, until } from '../support/studies.js';

const PASSWORD = 'open/sesame';
const SCENARIOS = 1600;
const EXAMPLE = join(root, 'examples/adsl-remote-terminal.yaml');
const study = (folder) => ['study', EXAMPLE, '-o', folder, '--scenarios', String(SCENARIOS), '--spectra', '3'];
const urlOf = (port, password = PASSWORD) => `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`;

const local = mkdtempSync(join(tmpdir(), 'fipdb-test-'));
beforeAll(() => {
  expect(fipdb([...study(local), '--backend', 'simd']).status).toBe(0);
});
afterAll(() => rmSync(local, { recursive: true }));

/** A loopback server that takes connections and says nothing. */
async function silentServer() {
  const server = createServer((socket) => socket.resume().on('error', () => {})).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { port: server.address().port, close: () => new Promise((resolve) => server.close(resolve)) };
}

async function freePort() {
  const { port, close } = await silentServer();
  await close();
  return port;
}

async function startRedis(port, changes) {
  const settings = { port, bind: '127.0.0.1', requirepass: PASSWORD, save: '', dir: scratchFolder(), ...changes };
  const server = startProcess(
    'redis-server',
    Object.entries(settings).flatMap(([key, value]) => [`--${key}`, String(value)]),
  );
  await until(() => server.output.includes('Ready to accept'));
  return server;
}

async function startCluster(settings, query = '') {
  const [port, folder] = [await freePort(), scratchFolder()];
  const queue = ['--queue', urlOf(port) + query];
  const server = await startRedis(port, settings);
  const redis = new Redis(urlOf(port)).on('error', () => {});
  onTestFinished(() => redis.disconnect());
  const worker = (...flags) => startFipdb(['worker', ...queue, '--threads', '1', '--backend', 'simd', ...flags]);
  const coordinator = (...flags) => startFipdb([...study(folder), ...queue, ...flags]);
  return { port, folder, server, redis, worker, coordinator };
}

async function kill({ child, ended }) {
  child.kill('SIGKILL');
  await ended;
}

async function expectLocalResults(coordinator, folder) {
  expect(await coordinator.ended, coordinator.output).toBe(0);
  expect(csvOf(folder) === csvOf(local)).toBe(true);
  expect(readFileSync(join(folder, 'spectra/2-iwf.npz'))).toEqual(readFileSync(join(local, 'spectra/2-iwf.npz')));
  expect(existsSync(join(folder, 'report.html'))).toBe(true);
}

function expectOwnWords(...runs) {
  for (const { output } of runs) {
    const messages = output.split('\n').filter((line) => line.startsWith('fipdb: '));
    expect(output).not.toMatch(/IMPORTANT|ioredis|bull|Error|\block\b|sesame|saying/);
    expect(messages.length, output).toBeLessThan(10);
  }
}

test('jobs carry ranges, two workers share them, and the study leaves the server', async () => {
  const { folder, redis, worker, coordinator } = await startCluster();
  const run = coordinator();
  await until(() => run.output.includes('Waiting for workers'));
  const [id] = await redis.lrange('bull:fipdb:wait', -1, -1);
  expect(JSON.parse(await redis.hget(`bull:fipdb:${id}`, 'data'))).toEqual({
    run: expect.any(String),
    first: 0,
    count: 1,
  });
  const workers = [worker(), worker('--idle-timeout', '5s')];
  await expectLocalResults(run, folder);
  workers[0].child.kill('SIGTERM');
  for (const each of workers)
    expect([await each.ended, each.output]).toEqual([0, expect.stringContaining('Working on')]);
  expect(await redis.keys('fipdb:*:study')).toEqual([]);
});

test('killing the last worker in the middle of a job is reported, and loses and duplicates nothing', async () => {
  const { folder, redis, worker, coordinator } = await startCluster();
  const [run, doomed] = [coordinator(), worker()];
  await until(async () => savedIn(folder) > 0 && (await redis.llen('bull:fipdb:active')) > 0);
  await kill(doomed);
  expect(savedIn(folder)).toBeLessThan(SCENARIOS);
  await until(() => /No worker has been heard from.*Waiting for workers/.test(run.output));
  worker();
  await expectLocalResults(run, folder);
  expect(run.output).toContain('A worker has taken up the study');
});

test('killing the coordinator loses and duplicates nothing', async () => {
  const { folder, worker, coordinator } = await startCluster();
  const doomed = coordinator();
  worker();
  await until(() => savedIn(folder) > 0);
  await kill(doomed);
  expect(savedIn(folder)).toBeLessThan(SCENARIOS);
  await expectLocalResults(coordinator(), folder);
});

test('a server that restarts empty loses nothing', async () => {
  const { port, folder, server, worker, coordinator } = await startCluster();
  const [run, survivor] = [coordinator(), worker()];
  await until(() => savedIn(folder) > 0);
  await kill(server);
  await startRedis(port);
  await expectLocalResults(run, folder);
  expectOwnWords(run, survivor);
});

test('a server that stays away ends the coordinator, and a worker can still be stopped', async () => {
  const { folder, server, worker, coordinator } = await startCluster();
  const [run, stranded] = [coordinator(), worker()];
  await until(() => savedIn(folder) > 0);
  await kill(server);
  expect([await run.ended, run.output]).toEqual([1, expect.stringMatching(/Redis at .* has failed.*same command/)]);
  stranded.child.kill('SIGTERM');
  expect([await stranded.ended, stranded.output]).toEqual([0, expect.stringContaining('is gone')]);
  expect(run.output + stranded.output).not.toContain('sesame');
});

test('a server that returns with another password is reported as that, and a worker outlasts it', async () => {
  const { port, folder, server, worker, coordinator } = await startCluster();
  const [run, patient] = [coordinator(), worker()];
  await until(() => savedIn(folder) > 0);
  await kill(server);
  const changed = await startRedis(port, { requirepass: 'another' });
  expect([await run.ended, run.output]).toEqual([
    1,
    expect.stringMatching(/failed.*refuses the password.*same command/),
  ]);
  expect(patient.output).toContain('refuses the password');
  await kill(changed);
  await startRedis(port);
  await expectLocalResults(coordinator(), folder);
  expectOwnWords(run, patient);
});

test('a server that is full for a while is waited for', async () => {
  const { folder, redis, worker, coordinator } = await startCluster();
  const [run, patient] = [coordinator(), worker()];
  await until(() => savedIn(folder) > 0);
  await redis.config('SET', 'maxmemory', '1');
  await until(() => [run, patient].every(({ output }) => output.includes('is out of memory')));
  await redis.config('SET', 'maxmemory', '0');
  await expectLocalResults(run, folder);
  expectOwnWords(run, patient);
});

test('a worker with another backend leaves the study to one that can serve it', async () => {
  const { folder, worker, coordinator } = await startCluster({ 'maxmemory-policy': 'allkeys-lru' }, '?family=4');
  const [run, unfit] = [coordinator('--backend', 'simd'), worker('--backend', 'reference', '--threads', '2')];
  await until(() => /keeps to the backend reference[^]*Waiting for workers.*--backend simd/.test(run.output));
  const healthy = worker();
  await expectLocalResults(run, folder);
  expect([unfit.child.exitCode, unfit.output]).toEqual([null, expect.stringContaining('leaves a study to the others')]);
  expectOwnWords(run, unfit, healthy);
});

test('a worker whose backend fails leaves the study to the others, and counts as idle', async () => {
  const { port, coordinator } = await startCluster();
  const run = coordinator('--backend', 'webgpu');
  const env = { ...process.env, FIPDB_ADAPTER: 'none' };
  const broken = startFipdb(['worker', '--queue', urlOf(port), '--threads', '1', '--idle-timeout', '8s'], { env });
  await until(() => /cannot serve this study. It has failed.*FIPDB_ADAPTER[^]*Waiting for workers/.test(run.output));
  expect([await broken.ended, run.child.exitCode]).toEqual([0, null]);
});

test("the jobs of another release's study are left alone", async () => {
  const { folder, redis, worker, coordinator } = await startCluster();
  const run = coordinator();
  await redis.set('fipdb:old:study', JSON.stringify({ fipdbVersion: '0.1.0' }));
  const queue = new Queue('fipdb', { connection: redis });
  await queue.add('range', { run: 'old', first: 0, count: 1 }, { jobId: 'old-0', lifo: true });
  worker();
  await expectLocalResults(run, folder);
  expect([await redis.exists('fipdb:old:answers'), await redis.exists('bull:fipdb:old-0')]).toEqual([0, 1]);
});

test('a fault of the study reaches the coordinator', async () => {
  const { worker, coordinator } = await startCluster();
  worker();
  const run = coordinator('--algorithms', 'osb');
  expect([await run.ended, run.output]).toEqual([2, expect.stringContaining('osb takes up to 4 users')]);
});

test('a server that cannot be used gives a clear error without the password', async () => {
  const [{ port, folder }, silent] = [await startCluster(), await silentServer()];
  onTestFinished(silent.close);
  const cases = [
    [urlOf(await freePort()), 1, /Redis at 127\.0\.0\.1:\d+: .*ECONNREFUSED/],
    [urlOf(silent.port), 1, /no answer in/],
    [urlOf(port, 'wrong sesame'), 1, /refuses the password \(WRONGPASS\)/],
    [`redis://127.0.0.1:${port}`, 1, /wants a password/],
    [`${urlOf(port)}/99`, 1, /no database of that number/],
    [`redis://:${PASSWORD}@127.0.0.1:${port}`, 2, /percent-encoded/],
  ];
  for (const [url, status, message] of cases) {
    for (const command of [study(join(folder, 'new')), ['worker']]) {
      const run = startFipdb([...command, '--queue', url]);
      expect([await run.ended, run.output]).toEqual([status, expect.stringMatching(message)]);
      expect(run.output).not.toContain('sesame');
    }
  }
  expect(existsSync(join(folder, 'new'))).toBe(false);
});
