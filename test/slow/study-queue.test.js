import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { fipdb, root, scratchFolder } from '../support/cli.js';
import { csvOf, savedIn, startFipdb, startProcess, until } from '../support/studies.js';

const PASSWORD = 'open/sesame';
const SCENARIOS = 800;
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

async function startRedis(port) {
  const settings = { port, bind: '127.0.0.1', requirepass: PASSWORD, save: '', dir: scratchFolder() };
  const server = startProcess(
    'redis-server',
    Object.entries(settings).flatMap(([key, value]) => [`--${key}`, String(value)]),
  );
  await until(() => server.output.includes('Ready to accept'));
  return server;
}

async function startCluster() {
  const [port, folder] = [await freePort(), scratchFolder()];
  const queue = ['--queue', urlOf(port)];
  const server = await startRedis(port);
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

test('killing a worker in the middle of a job loses and duplicates nothing', async () => {
  const { folder, redis, worker, coordinator } = await startCluster();
  const [run, doomed] = [coordinator(), worker()];
  await until(async () => savedIn(folder) > 0 && (await redis.llen('bull:fipdb:active')) > 0);
  await kill(doomed);
  expect(savedIn(folder)).toBeLessThan(SCENARIOS);
  worker();
  await expectLocalResults(run, folder);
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
  const run = coordinator();
  worker();
  await until(() => savedIn(folder) > 0);
  await kill(server);
  await startRedis(port);
  await expectLocalResults(run, folder);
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

test("a worker's refusal reaches the coordinator", async () => {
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
    [urlOf(port, 'wrong sesame'), 1, /WRONGPASS/],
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
