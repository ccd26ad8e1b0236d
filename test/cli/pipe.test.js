// docs/protocol.md, as a program in another language would use it. python/tests covers the keywords.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, scratchFolder } from '../support/cli.js';

const TYPES = { float64: Float64Array, uint32: Uint32Array, bool: Uint8Array };
const line = (header) => Buffer.from(`${JSON.stringify(header)}\n`);
const bytesOf = (array) => Buffer.from(array.buffer);
const LINKS = { noise: 1, budget: 1 };
const GAIN = Float32Array.of(1, 0, 0, 3);
const listed = (rest) => ({ gain: { type: 'float32', shape: [2, 2], ...rest } });

function exchange(pieces, options) {
  const { status, stdout, stderr } = fipdb(['pipe'], { input: Buffer.concat(pieces), encoding: 'buffer', ...options });
  const replies = [];
  for (let at = 0; at < stdout.length;) {
    const reply = JSON.parse(stdout.subarray(at, (at = stdout.indexOf('\n', at) + 1)));
    for (const [name, { type, shape }] of Object.entries(reply.arrays ?? {})) {
      const size = shape.reduce((product, length) => product * length, TYPES[type].BYTES_PER_ELEMENT);
      reply[name] = [...new TYPES[type](new Uint8Array(stdout.subarray(at, (at += size))).buffer)];
    }
    if (reply.type !== 'progress') replies.push(reply);
  }
  return { status, replies, stderr: String(stderr) };
}

test('it answers requests in order, goes on after a bad one, and ends with its input', () => {
  const { status, replies } = exchange([
    line({ call: 'solve', values: { ...LINKS, efort: 'fast' }, arrays: listed() }),
    bytesOf(GAIN),
    line({ call: 'dance' }),
    line({ call: 'check', values: { ...LINKS, gain: [[7]], power: [1], note: 'x'.repeat(200_000) } }),
  ]);
  expect(status).toBe(0);
  expect(replies).toMatchObject([
    { type: 'part', first: 0, total: 1, values: { status: ['converged'] }, power: [1, 1], bits: [1, 2] },
    { type: 'done', values: { backend: 'simd' }, warnings: [expect.stringMatching(/efort.*effort/)] },
    { type: 'error', kind: 'input', message: 'call is "dance". Give one of open, solve, check.', warnings: [] },
    { type: 'part', feasible: [1], bits: [3] },
    { type: 'done' },
  ]);
});

test('it reads an array from a descriptor that it inherits', () => {
  const path = join(scratchFolder(), 'gains');
  writeFileSync(path, Buffer.concat([Buffer.alloc(5), bytesOf(GAIN)]));
  const fd = openSync(path);
  const request = line({ call: 'solve', values: LINKS, arrays: listed({ fd: 3, offset: 5 }) });
  const { replies } = exchange([request], { stdio: ['pipe', 'pipe', 'pipe', fd] });
  closeSync(fd);
  expect(replies[0].bits).toEqual([1, 2]);
});

test.each([
  [Buffer.from('solve gain\n'), /does not begin with JSON/],
  [line({ call: 'solve', arrays: listed({ type: 'int8' }) }), /gain needs the type float32 or float64/],
  [line({ call: 'solve', arrays: listed({ shape: [-1] }) }), /a shape of whole numbers/],
  [line({ call: 'solve', arrays: { 0: listed().gain } }), /is named 0/],
  [line({ call: 'solve', arrays: listed() }), /ends within the array gain/],
])('a request whose framing is broken ends it: %#', (request, message) => {
  expect(exchange([request])).toEqual({ status: 2, replies: [], stderr: expect.stringMatching(message) });
});
