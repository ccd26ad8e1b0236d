import { CALLER_WORKS } from '#threads';
import { compileKernels } from '../../backends/simd/kernels.js';
import type { Call } from './call.js';
import { inOrder, type Slot } from './in-order.js';
import type { Control, JobResult } from './job.js';
import { Remote } from './remote.js';

/** A solver's worker threads, which are started when they are first needed. */
export class Crew {
  private remotes: Remote[] = [];

  /** `threads` is the most that may work at once. */
  constructor(
    readonly threads: number,
    private readonly warn: (message: string) => void,
  ) {}

  get started(): number {
    return this.remotes.length;
  }

  /** Up to `wanted` worker threads, some perhaps still starting. */
  hire(wanted: number, needsKernels: boolean): Remote[] {
    const failure = this.remotes.find((remote) => remote.failure)?.failure;
    if (failure) this.warn(`A solver thread is not available, so fewer are in use: ${failure}`);
    while (this.remotes.length < wanted) {
      const remote = new Remote();
      this.remotes.push(remote);
      if (needsKernels && CALLER_WORKS)
        void compileKernels().then((module) => remote.post({ kind: 'kernels', module }));
    }
    return this.remotes.slice(0, wanted).filter((remote) => !remote.failure);
  }

  dispose(): void {
    for (const remote of this.remotes.splice(0)) remote.stop();
  }
}

/** Runs a call's `jobs` on slots, here or on `remotes`, and stops them all at an abort or a failure. */
export async function runOnSlots(
  call: Call,
  jobs: number,
  remotes: Remote[],
  slotsFor: (control: Control) => Slot<JobResult>[],
): Promise<void> {
  let isCancelled = false;
  const cancel = (): void => {
    isCancelled = true;
    for (const remote of remotes) remote.post({ kind: 'abort' });
  };
  const slots = slotsFor({ ...call, isAborted: () => isCancelled || call.isAborted() });
  call.signal?.addEventListener('abort', cancel);
  await inOrder(jobs, slots, call.deliver, cancel).finally(() => call.signal?.removeEventListener('abort', cancel));
}
