// What is said and tried on machines that lack something, with stand-ins for Dawn and for the addon.
import { afterEach, expect, test, vi } from 'vitest';

const { platform } = process;
const setPlatform = (value) => Object.defineProperty(process, 'platform', { value });

afterEach(() => {
  setPlatform(platform);
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  vi.resetModules();
});

async function adaptersOn(system, dawn) {
  vi.stubEnv('FIPDB_ADAPTER', '');
  vi.doMock('../../src/backends/webgpu/dawn.js', () => dawn);
  setPlatform(system);
  return import('../../src/backends/webgpu/adapters.node.js');
}

test.each([
  ['linux', /glibc 2\.34/],
  ['darwin', /macOS 15/],
  ['win32', /Visual C\+\+ redistributable/],
])('where Dawn does not load on %s, the cure names what it needs', async (system, cure) => {
  const { commonCure } = await adaptersOn(system, { whyNoDawn: () => 'Dawn does not load' });
  expect(commonCure()).toMatch(cure);
});

test('on Windows, Direct3D 11 is asked for by name', async () => {
  const dawn = async (_, flags) => ({
    requestAdapter: async () => (flags.includes('backend=d3d11') ? 'old GPU' : null),
  });
  const { adapterSources } = await adaptersOn('win32', { dawn, whyNoDawn() {} });
  expect(await Promise.all(adapterSources().map(({ request }) => request()))).toEqual([null, 'old GPU']);
});

async function kernelsWith(dlopen, wanted = '') {
  vi.stubEnv('FIPDB_SIMD', wanted);
  vi.spyOn(process, 'dlopen').mockImplementation(dlopen);
  return (await import('../../src/backends/simd/kernels.js')).describeKernels();
}

const exporting = (exports) => (module) => void (module.exports = exports);

test.each([
  ['AVX-512', { avx512() {}, avx2() {} }, ''],
  ['AVX2', { avx2() {} }, ''],
  ['AVX2, as FIPDB_SIMD asks', { avx512() {}, avx2() {} }, 'avx2'],
  ['WebAssembly SIMD, because this CPU has no AVX2', {}, ''],
])('the kernels that run are named: %s', async (text, exports, wanted) => {
  expect(await kernelsWith(exporting(exports), wanted)).toBe(text);
});

test('an addon that is missing or does not load is given as the reason, without its folder', async () => {
  const refuse = (_, path) => {
    throw new Error(`${path}: invalid ELF header`);
  };
  expect(await kernelsWith(refuse)).toMatch(
    /^WebAssembly SIMD, because (the addon did not load: kernels-[\w-]+\.node: invalid ELF header$|this installation)/,
  );
  vi.resetModules();
  setPlatform('sunos');
  expect(await kernelsWith(refuse)).toContain('because this installation has no addon for sunos');
});
