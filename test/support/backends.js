import { isOnDevice } from '../../src/backends/registry.js';
import { BACKEND_NAMES } from '../../src/model/settings.js';

/**
 * The backends that the long suites run on. A software adapter takes seconds to compile the kernels for each file, so
 * `npm run test:webgpu` has those suites on the device, and `npm test` on the CPU.
 */
export const SUITE_BACKENDS = BACKEND_NAMES.filter((name) => isOnDevice(name) === Boolean(process.env.ON_DEVICE));
