import { referenceHost } from '../../backends/reference/host.js';
import { referenceBackend } from '../../backends/reference/index.js';
import { simdHost } from '../../backends/simd/host.js';
import { simdBackend } from '../../backends/simd/index.js';
import { Machine } from '../../backends/simd/machine.js';
import type { Engine } from '../chunk.js';

export type CpuBackendName = 'simd' | 'reference';

/** One thread's CPU engines. WebAssembly is set up when it is first needed. */
export class CpuEngines {
  private simd?: Promise<Engine & { machine: Machine }>;

  openSimd(): Promise<Engine & { machine: Machine }> {
    this.simd ??= Machine.create().then((machine) => ({
      machine,
      host: simdHost(machine),
      backend: simdBackend(machine),
    }));
    return this.simd;
  }

  async open(name: CpuBackendName): Promise<Engine> {
    return name === 'simd' ? this.openSimd() : { host: referenceHost, backend: referenceBackend };
  }
}
