import { existsSync, readdirSync } from 'node:fs';
import { BackendError } from '../../model/errors.js';
import { type AdapterSource, NO_GPU } from './adapter.js';
import { type Drivers, requestFromDawn, whyNoDawn } from './dawn.js';

export { listGpus, preferenceFor } from './choose-gpu.js';

/** Ends the message that no adapter was found. */
export const WHERE_TO_LOOK: string = ' `fipdb devices` says more.';

/** The devices of NVIDIA's own driver, Jetson, WSL, Mali and Adreno. */
const OWN_DEVICES = ['nvidiactl', 'nvgpu', 'nvhost-gpu', 'dxg', 'mali0', 'kgsl-3d0'];

/** Any other GPU has a render node. The display chip of a server or of a virtual machine has none. */
function hasRenderNode(): boolean {
  try {
    return readdirSync('/dev/dri').some((name) => name.startsWith('renderD'));
  } catch {
    return false;
  }
}

function whyNoDevice(): string | undefined {
  if (process.platform !== 'linux') return undefined;
  return OWN_DEVICES.some((name) => existsSync(`/dev/${name}`)) || hasRenderNode() ? undefined : NO_GPU;
}

/** Says why there surely is no hardware GPU to use, without loading Dawn. Undefined if there may be one. */
export function whyNoGpu(): string | undefined {
  return whyNoDevice() ?? whyNoDawn();
}

/** What Dawn's binary needs in order to load. */
const DAWN_NEEDS: Partial<Record<NodeJS.Platform, string>> = {
  linux: ' It needs glibc 2.34 or later.',
  darwin: ' It needs macOS 15 or later. On an older Mac, the browser page can use the GPU.',
  win32: " It needs Microsoft's Visual C++ redistributable.",
};

/** What to do when no source can work at all. */
export function commonCure(): string | undefined {
  return whyNoDawn() && `Run: npm install webgpu.${DAWN_NEEDS[process.platform] ?? ''}`;
}

const HIGH_PERFORMANCE = { powerPreference: 'high-performance' } as const;
const COMPATIBILITY = { ...HIGH_PERFORMANCE, featureLevel: 'compatibility' } as const;

const DEFAULT_DRIVERS = { key: 'default', options: HIGH_PERFORMANCE };

function hardware(name: string, cure: string, drivers: Drivers): AdapterSource {
  return {
    name,
    isSoftware: false,
    cure,
    async request(preference) {
      const reason = whyNoGpu();
      if (reason) throw new Error(reason);
      return requestFromDawn(drivers, preference);
    },
  };
}

function openGl(key: string, settings: Record<string, string> = {}): Drivers {
  const environment = { EGL_PLATFORM: 'surfaceless', ...settings };
  return { key, flags: ['backend=opengles'], environment, options: COMPATIBILITY };
}

const LLVMPIPE = openGl('llvmpipe', { LIBGL_ALWAYS_SOFTWARE: '1', GALLIUM_DRIVER: 'llvmpipe' });

const LINUX: AdapterSource[] = [
  hardware(
    'hardware',
    "Install your GPU's Vulkan driver and libvulkan1. A container must be given the GPU.",
    DEFAULT_DRIVERS,
  ),
  hardware(
    'compatibility',
    'For a GPU without Vulkan, install its OpenGL ES 3.1 driver and libegl1.',
    openGl('compatibility'),
  ),
  {
    name: 'llvmpipe',
    isSoftware: true,
    cure: 'For llvmpipe, install Mesa: on Debian or Ubuntu, libegl1, libegl-mesa0, libgl1-mesa-dri and libgles2.',
    request: (preference) => requestFromDawn(LLVMPIPE, preference),
  },
  {
    name: 'swiftshader',
    isSoftware: true,
    cure: 'For SwiftShader, install Chromium, or on x64 run: npm install @sparticuz/chromium',
    request: async (preference) => (await import('./swiftshader.js')).requestSwiftShader(preference),
  },
];

const ELSEWHERE: AdapterSource[] = [
  hardware('hardware', "Update the system and your GPU's driver.", DEFAULT_DRIVERS),
  hardware('compatibility', "Update your GPU's driver.", {
    key: 'default',
    // Dawn tries Direct3D 11 only when it is named.
    flags: process.platform === 'win32' ? ['backend=d3d11'] : [],
    options: COMPATIBILITY,
  }),
];

/** Every place to look, or the one that FIPDB_ADAPTER names. */
export function adapterSources(): AdapterSource[] {
  const sources = process.platform === 'linux' ? LINUX : ELSEWHERE;
  const chosen = process.env.FIPDB_ADAPTER;
  if (!chosen) return sources;
  const source = sources.find(({ name }) => name === chosen.toLowerCase());
  if (source) return [source];
  throw new BackendError(`FIPDB_ADAPTER is "${chosen}". Give one of ${sources.map(({ name }) => name).join(', ')}.`);
}
