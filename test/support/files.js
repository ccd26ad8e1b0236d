// Builds input files from their specifications, without the code under test.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { openProblem } from '../../src/input/open-problem.js';
import { heap } from '../../src/model/arena.js';
import { expand, valuesOf } from '../../src/model/arrays.js';
import { shapeProblem } from '../../src/model/shape.js';
import { scratchFolder } from './cli.js';

const SETTERS = { f8: 'Float64', f4: 'Float32', i4: 'Int32', u4: 'Uint32', i2: 'Int16', u2: 'Uint16', u1: 'Uint8' };

/** Numbers as bytes. `type` is NumPy's, such as `>f8`. */
export function pack(type, numbers) {
  const size = Number(type[2]);
  const view = new DataView(new ArrayBuffer(size * numbers.length));
  const set = view[`set${SETTERS[type.slice(1)]}`].bind(view);
  numbers.forEach((number, i) => set(i * size, number, type[0] !== '>'));
  return Buffer.from(view.buffer);
}

export function shapeOf(lists) {
  return Array.isArray(lists) ? [lists.length, ...shapeOf(lists[0])] : [];
}

/** The numbers of nested lists, with the first index varying fastest or the last. */
function flatten(lists, isColumnMajor) {
  const numbers = Array(shapeOf(lists).reduce((size, length) => size * length, 1));
  const visit = (part, at, stride) => {
    if (!Array.isArray(part)) numbers[at] = part;
    else if (isColumnMajor) part.forEach((inner, i) => visit(inner, at + i * stride, stride * part.length));
    else part.forEach((inner, i) => visit(inner, at * part.length + i));
  };
  visit(lists, 0, 1);
  return numbers;
}

export function columnMajor(lists) {
  return flatten(lists, true);
}

export function npyHeader(descr, shape, isFortran = false) {
  const order = isFortran ? 'True' : 'False';
  const text = `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': (${shape.map((n) => `${n},`).join(' ')}), }\n`;
  return Buffer.concat([Buffer.from('\x93NUMPY\x01\x00', 'latin1'), pack('<u2', [text.length]), Buffer.from(text)]);
}

export function npy(lists, type = '<f8', isFortran = false) {
  const numbers = flatten(lists, isFortran);
  return Buffer.concat([npyHeader(type, shapeOf(lists), isFortran), pack(type, numbers)]);
}

/** Members are nested lists, or the bytes of .npy files. */
export function npz(members, level = 0) {
  const entries = Object.entries(members).map(([name, value]) => [
    `${name}.npy`,
    Buffer.isBuffer(value) ? value : npy(value),
  ]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level, mtime: '2020-01-01' }));
}

/** A MAT file of version 5. A value is nested lists, { re, im }, a string, a Set for cells, or an object for a struct. */
export function mat5(variables, { order = '<', isCompressed = false } = {}) {
  const element = (type, body) =>
    Buffer.concat([pack(`${order}u4`, [type, body.length]), body, Buffer.alloc(type === 15 ? 0 : -body.length & 7)]);
  const array = (name, flags, shape, contents) => {
    const head = [
      element(6, pack(`${order}u4`, [flags, 0])),
      element(5, pack(`${order}i4`, shape)),
      element(1, Buffer.from(name)),
    ];
    return element(14, Buffer.concat([...head, ...contents]));
  };
  const encode = (name, value) => {
    if (typeof value === 'string') return array(name, 4, [1, value.length], [element(16, Buffer.from(value))]);
    if (value instanceof Set)
      return array(
        name,
        1,
        [1, value.size],
        [...value].map((cell) => encode('', cell)),
      );
    if (value.constructor === Object && !value.re) {
      const names = Buffer.from(
        Object.keys(value)
          .map((key) => key.padEnd(32, '\0'))
          .join(''),
      );
      const fields = Object.values(value).map((field) => encode('', field));
      return array(name, 2, [1, 1], [element(5, pack(`${order}i4`, [32])), element(1, names), ...fields]);
    }
    const parts = value.re ? [value.re, value.im] : [value];
    const shape = shapeOf(parts[0]);
    while (shape.length < 2) shape.unshift(1);
    return array(
      name,
      value.re ? 0x806 : 6,
      shape,
      parts.map((part) => element(9, pack(`${order}f8`, columnMajor(part)))),
    );
  };
  const header = Buffer.concat([Buffer.from('MATLAB 5.0 MAT-file'.padEnd(124)), pack(`${order}u2`, [0x100, 0x4d49])]);
  const arrays = Object.entries(variables).map(([name, value]) => encode(name, value));
  return Buffer.concat([header, ...arrays.map((bytes) => (isCompressed ? element(15, deflateSync(bytes)) : bytes))]);
}

/** A MAT file of version 4 with one matrix. */
export function mat4(name, rows, order = '<') {
  const header = pack(`${order}i4`, [order === '<' ? 0 : 1000, ...shapeOf(rows), 0, name.length + 1]);
  return Buffer.concat([header, Buffer.from(`${name}\0`), pack(`${order}f8`, columnMajor(rows))]);
}

export function saved(contents, name = 'input', folder = scratchFolder()) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/** Reads a file as a problem, with every array flat and at its full shape, and all that was said about it. */
export async function read(contents, options = {}, name = undefined) {
  const notes = [];
  const { problem, close } = await openProblem(saved(contents, name), {
    ...options,
    onWarning: (note) => notes.push(note),
  });
  const { scenarios, tones, users, arrays } = shapeProblem(problem);
  const full = (array) =>
    Array.from(expand(array, array.shape.length === 3 ? [scenarios, tones, users] : [scenarios, users], heap));
  const { pathGain: gain, ...others } = arrays;
  const flat = Object.fromEntries(Object.entries(others).map(([field, array]) => [field, full(array)]));
  const result = {
    ...problem,
    ...flat,
    gain: Array.from(valuesOf(gain, heap)),
    shape: [scenarios, tones, users],
    notes: notes.join('\n'),
  };
  close();
  return result;
}

/** Three tones of two users, [tone][receiver][transmitter], with no two gains alike. */
export const GAIN = [
  [
    [0.5, 0.001],
    [0.002, 0.25],
  ],
  [
    [0.125, 0.003],
    [0.004, 0.75],
  ],
  [
    [0.375, 0.005],
    [0.006, 0.625],
  ],
];
export const FLAT_GAIN = GAIN.flat(2);
export const POWERS = { noise: '1e-6W', budget: '1W' };
