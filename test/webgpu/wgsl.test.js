import { WgslReflect } from 'wgsl_reflect/wgsl_reflect.module.js';
import { expect, test } from 'vitest';
import { ascendKernel, codeOf, JOB, ROUND, searchKernels } from '../../src/backends/webgpu/kernels.js';
import { Layout } from '../../src/backends/webgpu/layout.js';
import { SHADERS } from '../../src/backends/webgpu/shaders.js';
import { HARDWARE } from '../../src/backends/webgpu/tuning.js';
import { bindingsOf, compose } from '../../src/backends/webgpu/wgsl.js';

test.each([
  ['Job', JOB],
  ['Round', ROUND],
])('the host lays out the struct %s as WGSL does', (name, struct) => {
  const code = compose(SHADERS, ['shared/job'], { MOST_ROUNDS_AT_ONCE: '2u' });
  const whole = new WgslReflect(code).structs.find((own) => own.name === name);
  const members = whole.members.filter(({ isArray }) => !isArray);
  expect(struct.bytes).toBe(whole.members.find(({ isArray }) => isArray)?.offset ?? whole.size);
  const view = new DataView(new ArrayBuffer(struct.bytes));
  struct.write(view, 0, Object.fromEntries(members.map((member, i) => [member.name, i + 1])));
  members.forEach(({ offset, type }, i) => {
    expect(type.name === 'f32' ? view.getFloat32(offset, true) : view.getUint32(offset, true)).toBe(i + 1);
  });
  expect(() => struct.write(view, 0, { misspelt: 1 })).toThrow(/no member misspelt/);
});

test('loops up to a constant are written out, nested ones too, and others are kept', () => {
  const main =
    'for (var i = 0u; i < A; i++) { for (var j = 0u; j < B; j++) { f(i, j); } } for (var k = 0u; k < n; k++) {}';
  const code = compose({ main }, ['main'], { A: '2u', B: '3u' });
  expect(code.match(/f\(i, j\)/g)).toHaveLength(6);
  expect(code.match(/for \(var \w/g)).toEqual(['for (var k']);
});

test('a file that is imported twice is there once', () => {
  const files = { main: '#import a\n#import b\nmain', a: '#import b\nfirst', b: 'second' };
  expect(compose(files, ['main'], {}).trim().split(/\s+/)).toEqual(['main', 'first', 'second']);
});

const layout = new Layout({ users: 24, paths: 48, isCapped: true, hearsItself: true }, HARDWARE);
const sources = [...Object.values(searchKernels(layout)), ascendKernel(layout, true), ascendKernel(layout, false)];

test('no kernel needs more than the eight storage buffers that a device must offer', () => {
  for (const source of sources) {
    expect(bindingsOf(codeOf(source)).filter(({ name }) => name !== 'job').length, source.label).toBeLessThanOrEqual(8);
  }
});

test('no kernel needs an optional feature of a device that has none', () => {
  expect(sources.filter((source) => /^(enable|requires) |subgroup/m.test(codeOf(source)))).toEqual([]);
});

test('on a GPU, an invocation keeps three quads of users in registers at most, up to 768 users', () => {
  for (let users = 1; users <= 768; users++) expect(new Layout({ users }, HARDWARE).held).toBeLessThanOrEqual(3);
  expect(4 * layout.team * layout.held).toBe(24);
});
