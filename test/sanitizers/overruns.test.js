// The sanitizers prove nothing unless they stop a kernel that does go wrong. Expand is told of more numbers than there are.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Machine } from '../../src/backends/simd/machine.js';
import { root } from '../support/cli.js';

function widen(machine, from, to, users) {
  machine.run('Expand', { from, isSingle: 1, userStride: 1, to, tones: 1, users }, 1);
}

const FATAL = {
  'a read beyond an array': [
    (machine, stack) => widen(machine, stack.float32(8), stack.float64(64), 64),
    /AddressSanitizer: use-after-poison.*READ/s,
  ],
  'a write to a freed array': [
    (machine, stack) => {
      const from = stack.float32(8);
      // The record and the scratch memory of the call take the place of the first.
      const [, to] = stack.scoped(() => [stack.float64(2 ** 16), stack.float64(8)]);
      widen(machine, from, to, 8);
    },
    /AddressSanitizer: use-after-poison.*WRITE/s,
  ],
  'a misaligned number': [
    (machine, stack) => widen(machine, stack.float32(8), { byteOffset: stack.reserve(64) + 1 }, 1),
    /runtime error: .*misaligned/,
  ],
};

if (process.env.FATAL) {
  test('is stopped', async () => {
    const machine = await Machine.create('avx2');
    FATAL[process.env.FATAL][0](machine, machine.stack);
  });
} else {
  test('a write to the line after an array is found', async () => {
    const machine = await Machine.create();
    const { stack } = machine;
    expect(() => widen(machine, stack.float32(4).fill(1), stack.float64(3), 4)).toThrow('Expand wrote past the end');
  });

  test.each(Object.keys(FATAL))('%s ends the process', (name) => {
    const args = [join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--project', 'sanitizers', 'overruns'];
    const env = { ...process.env, FATAL: name, LD_PRELOAD: '' };
    const { status, stderr } = spawnSync(process.execPath, args, { cwd: root, env, encoding: 'utf8' });
    expect([status, stderr]).toEqual([1, expect.stringMatching(FATAL[name][1])]);
  });
}
