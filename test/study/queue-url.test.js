import { once } from 'node:events';
import { createServer } from 'node:tls';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../src/study/queue/redis.js';
import { isLostJob, troubleOf } from '../../src/study/queue/trouble.js';
import { parseRedisUrl } from '../../src/study/queue/url.js';

const parse = (url) => parseRedisUrl(url, expect.unreachable);

test.each([
  ['redis://queue.example', { host: 'queue.example', port: 6379, db: 0, family: 0, tls: undefined }],
  ['rediss://ann:a%2Fb@queue.example:7000/3', { username: 'ann', password: 'a/b', port: 7000, db: 3, tls: {} }],
  ['redis://queue.example:7000?family=4', { port: 7000, family: 4 }],
  ['redis://[::1]/?family=6&db=2&password=a%23b', { host: '::1', family: 6, db: 2, password: 'a#b' }],
])('%s is understood', (url, server) => {
  expect(parse(url)).toMatchObject(server);
});

test.each([
  ['localhost', ['localhost']],
  ['127.0.0.1', []],
])('rediss://%s sends the server names %j', async (host, expected) => {
  const names = [];
  const server = createServer({
    SNICallback(name, answer) {
      names.push(name);
      answer(new Error('This server has no certificate.'));
    },
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  await expect(connect(`rediss://${host}:${server.address().port}?family=4`)).rejects.toThrow(/Cannot use Redis/);
  expect([...new Set(names)]).toEqual(expected);
});

test("the URL's password comes before the environment's", () => {
  vi.stubEnv('FIPDB_REDIS_PASSWORD', '50%');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(['redis://host', 'redis://:own@host'].map((url) => parse(url).password)).toEqual(['50%', 'own']);
});

test("another client's parameter is named, without its value", () => {
  const warnings = [];
  parseRedisUrl('rediss://host?ssl_cert_reqs=secret', (line) => warnings.push(line));
  expect(warnings).toEqual([expect.stringMatching(/^Ignoring ssl_cert_reqs in/)]);
});

test.each([
  ['redis://ann:12?secret@host', /percent-encoded/],
  ['redis://ann:12#secret@host', /percent-encoded/],
  ['redis://ann:12/secret@host', /percent-encoded/],
  ['http://:secret@host', /not a Redis URL/],
  ['redis://:secret@host?family=5', /4 for IPv4/],
  ['redis://:secret@host?db=first', /number of a database/],
])('%s is refused without its password', (url, message) => {
  expect(() => parse(url)).toThrow(message);
  expect(() => parse(url)).not.toThrow(/secret/);
});

test('errors are told by their cause, and an unknown one is quoted without the password', () => {
  const refused = Object.assign(new AggregateError([], ''), { code: 'ECONNREFUSED' });
  expect(troubleOf(refused).state).toMatch(/nothing listens/);
  expect(troubleOf(new Error("READONLY You can't write against a read only replica.")).state).toMatch(/replica/);
  expect(troubleOf(new Error('ERR odd secret'), 'secret').state).toMatch(/"ERR odd \*\*\*"/);
  expect(['could not renew lock for job a-1', 'WRONGPASS'].map((text) => isLostJob(new Error(text)))).toEqual([
    true,
    false,
  ]);
});
