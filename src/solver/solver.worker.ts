// A worker thread: it solves the jobs that it is sent, one after another, or helps with one large scenario.
import { connectToParent } from '#threads';
import { compileKernels } from '../backends/simd/kernels.js';
import { joinTeam } from '../backends/simd/team.js';
import { messageOf } from '../problem/errors.js';
import type { BackendName } from '../problem/settings.js';
import type { Engine } from './chunk.js';
import type { Improvement } from './options.js';
import { CpuEngines } from './run/engines.js';
import { runJob } from './run/job.js';
import type { FromWorker, ToWorker } from './run/messages.js';
import type { RelayedBackend } from './run/relay.js';
import { keepSpare } from './run/spares.js';

const engines = new CpuEngines();
let queue = Promise.resolve();
let aborts = 0;
let relayed: RelayedBackend | undefined;

async function engineFor(backend: BackendName): Promise<Engine> {
  if (backend !== 'webgpu') return engines.open(backend);
  relayed ??= new (await import('./run/relay.js')).RelayedBackend(post);
  return { host: (await engines.openSimd()).host, backend: relayed };
}

async function solve(order: ToWorker & { kind: 'job' }, abortsBefore: number): Promise<void> {
  const report = (improvement: Improvement): void => post({ kind: 'improvement', improvement }, []);
  const control = {
    isAborted: () => order.isAborted || aborts > abortsBefore,
    onImprovement: order.isWatched ? report : undefined,
  };
  if (order.spare) keepSpare(order.spare);
  try {
    const result = await runJob(await engineFor(order.backend), order.job, order.handling, control);
    post({ kind: 'done', result }, [result.solution.power.buffer as ArrayBuffer]);
  } catch (error) {
    post({ kind: 'failed', name: error instanceof Error ? error.name : '', message: messageOf(error) }, []);
  }
}

function receive(message: ToWorker): void {
  const abortsBefore = aborts;
  if (message.kind === 'abort') aborts++;
  else if (message.kind === 'kernels') void compileKernels(message.module);
  else if (message.kind === 'reply' || message.kind === 'refusal') relayed?.receive(message);
  else queue = queue.then(() => (message.kind === 'job' ? solve(message, abortsBefore) : joinTeam(message.invitation)));
}

const post: (message: FromWorker, buffers: ArrayBuffer[]) => void = connectToParent((message) =>
  receive(message as ToWorker),
);
post({ kind: 'ready' }, []);
