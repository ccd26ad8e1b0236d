import { WgslReflect } from 'wgsl_reflect/wgsl_reflect.module.js';
import { expect, test } from 'vitest';
import job from '../../shaders/shared/job.wgsl';
import { JOB, LANE } from '../../src/backends/webgpu/kernels.js';
import { compose } from '../../src/backends/webgpu/wgsl.js';

test.each([
  ['Job', JOB],
  ['Lane', LANE],
])('the host lays out %s as WGSL does', (name, struct) => {
  const { size, members } = new WgslReflect(job.match(new RegExp(`struct ${name} {[^}]*}`))[0]).structs[0];
  expect(struct.bytes).toBe(size);
  const view = new DataView(new ArrayBuffer(size));
  struct.write(view, 0, Object.fromEntries(members.map((member, i) => [member.name, i + 1])));
  members.forEach(({ offset, type }, i) => {
    expect(type.name === 'f32' ? view.getFloat32(offset, true) : view.getUint32(offset, true)).toBe(i + 1);
  });
  expect(() => struct.write(view, 0, { misspelt: 1 })).toThrow(/no member misspelt/);
});

test('loops up to a constant are written out, nested ones too, and others are kept', () => {
  const source =
    'for (var i = 0u; i < A; i++) { for (var j = 0u; j < B; j++) { f(i, j); } } for (var k = 0u; k < n; k++) {}';
  const code = compose([source], { A: 2, B: 3 });
  expect(code.match(/f\(i, j\)/g)).toHaveLength(6);
  expect(code.match(/for \(var \w/g)).toEqual(['for (var k']);
});
