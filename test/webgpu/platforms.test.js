// What is said and tried on machines that lack something, with stand-ins for Dawn and for the addon.
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';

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
  const requestFromDawn = async ({ flags }) => (flags?.includes('backend=d3d11') ? 'old GPU' : null);
  const { adapterSources } = await adaptersOn('win32', { requestFromDawn, whyNoDawn() {} });
  expect(await Promise.all(adapterSources().map(({ request }) => request()))).toEqual([null, 'old GPU']);
});

/** Opens one of four cards, through a stand-in that matches names as Dawn does. */
async function chosenOf(gpu, hasLayer = true) {
  const cards = ['Intel UHD 770', 'GeForce RTX 4090', 'NVIDIA H100', 'NVIDIA H100'].map((name, i) => ({
    info: { device: name },
    address: `pci-0000_6${i}_00_0`,
    limits: { maxBufferSize: 2 ** 64, maxStorageBufferBindingSize: 2 ** 27 },
    features: new Set(),
    requestDevice: async ({ requiredLimits }) => ({ card: i, ...requiredLimits }),
  }));
  async function requestFromDawn(_, { name = '', environment } = {}) {
    const seen = cards.filter(({ address }) => !hasLayer || !environment || address === environment.DRI_PRIME);
    const found = seen.find(({ info }) => info.device.includes(name));
    if (found) return found;
    throw new Error(
      ['Available adapters:', ...seen.map(({ info }) => ` * backend: 'x', name: '${info.device}'`)].join('\n'),
    );
  }
  vi.doMock('node:fs', async (actual) => ({ ...(await actual()), existsSync: (path) => !path.includes(':99:') }));
  onTestFinished(() => vi.doUnmock('node:fs'));
  await adaptersOn('linux', { requestFromDawn, whyNoDawn() {} });
  return (await import('../../src/backends/webgpu/find-device.js')).findDevice({ gpu });
}

test.each([
  [undefined, 0],
  [1, 1],
  ['2', 2],
  ['4090', 1],
  ['h100', 2],
  ['00000000:63:00.0', 3],
])('the GPU %j is card %i, which is asked for no more than is used', async (gpu, card) => {
  expect(await chosenOf(gpu)).toEqual({ card, maxBufferSize: 2 ** 31, maxStorageBufferBindingSize: 2 ** 27 });
});

test.each([
  [4, /no GPU "4". Give one of 0 \(Intel UHD 770\), 1 /],
  ['radeon', /no GPU "radeon"/],
  [3, /cannot tell GPU 3 from GPU 2.*PCI address/],
  ['99:00.0', /no PCI device 0000:99:00.0/],
  ['63:00.0', /install Mesa's device-select layer/],
])('no other card stands in for the GPU %j', async (gpu, message) => {
  await expect(chosenOf(gpu, false)).rejects.toThrow(message);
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
