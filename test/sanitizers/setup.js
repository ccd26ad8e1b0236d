// Runs a test file on the sanitized kernels. Their arrays all lie in one block of WebAssembly memory, in which
// AddressSanitizer would see no overrun, so this tells it where each array ends and which are freed.
import { basename, join } from 'node:path';
import { ADDON } from '../../scripts/build-kernels.js';
import { Machine } from '../../src/backends/simd/machine.js';
import { LINE_BYTES, Stack } from '../../src/backends/simd/memory.js';

const built = (name) => join(import.meta.dirname, '../../build/sanitized', name);
const poison = { exports: {} };
const { dlopen } = process;
dlopen(poison, built('poison.node'));
const { mark } = poison.exports;
process.dlopen = (module, path, ...flags) =>
  dlopen(module, basename(path) === ADDON ? built('kernels.node') : path, ...flags);

/** Poisoned after each array. It is long, since a kernel's index can stride over many lines. */
const RED_ZONE_BYTES = 16 * LINE_BYTES;
/** Fills each new array and the line after it. It is NaN as a float, and far out of range as an index. */
const UNWRITTEN = 0xff;

/** Where each live array starts and ends. No stack is ever collected, or its poison would outlive it. */
const arraysOf = new Map();
const bytesOf = (stack, from, to) => new Uint8Array(stack.memory.buffer, from, to - from);

function poisonFreed(stack) {
  if (!arraysOf.has(stack)) arraysOf.set(stack, []);
  const arrays = arraysOf.get(stack);
  while (arrays.at(-1)?.start >= stack.top) {
    const { start, end } = arrays.pop();
    mark(bytesOf(stack, start, end + LINE_BYTES), true);
  }
  return arrays;
}

const { reserve } = Stack.prototype;
Stack.prototype.reserve = function (bytes) {
  const arrays = poisonFreed(this);
  const start = reserve.call(this, bytes + RED_ZONE_BYTES);
  const usable = bytesOf(this, start, start + bytes + LINE_BYTES);
  mark(bytesOf(this, start, this.top), true);
  mark(usable, false);
  usable.fill(UNWRITTEN);
  arrays.push({ start, end: start + bytes });
  return start;
};

// A kernel may read the line after an array, so that is not poisoned. It may not write there.
const { run } = Machine.prototype;
Machine.prototype.run = function (name, ...rest) {
  const arrays = [...poisonFreed(this.stack)];
  run.call(this, name, ...rest);
  const memory = new Uint8Array(this.stack.memory.buffer);
  for (const { start, end } of arrays) {
    for (let at = end; at < end + LINE_BYTES; at++) {
      if (memory[at] !== UNWRITTEN) throw new Error(`${name} wrote past the end of an array of ${end - start} bytes.`);
    }
  }
};
