import { totalmem } from 'node:os';
import type { BackendName } from '../problem/settings.js';
import { shapeProblem } from '../problem/shape.js';
import type { Shape } from '../problem/types.js';
import { Dispatcher } from '../solver/dispatch.js';
import type { SolverOptions } from '../solver/options.js';
import type { Engine } from './dispatch.js';
import { Pool } from './pool.js';
import { drawScenario, type Study } from './study.js';

export type MachineOptions = Pick<SolverOptions, 'backend' | 'threads' | 'onWarning'>;

/** About what a thread holds for each gain of its scenario: its own copy, the solver's and a rival algorithm's. */
const BYTES_PER_GAIN = 32;

/** The first scenario stands for all. */
export function shapeOf(study: Study): Shape {
  const { tones, users } = shapeProblem(drawScenario(study, 0).problem());
  return { scenarios: study.scenarios, tones, users };
}

/** One backend serves a whole study, because backends round differently. */
export async function backendFor(study: Study, shape: Shape, options: MachineOptions): Promise<BackendName> {
  const { backend = 'auto' } = options;
  if (backend !== 'auto') return backend;
  const dispatcher = new Dispatcher(options);
  return dispatcher.choose(shape, study.points[0].settings).finally(() => dispatcher.dispose());
}

export function localEngine(
  study: Study,
  { tones, users }: Shape,
  backend: BackendName,
  options: MachineOptions,
): Engine {
  const pool = new Pool(options);
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const slots = Math.min(pool.size, Math.ceil(memory / 2 / (BYTES_PER_GAIN * tones * users ** 2)));
  return {
    slots: () => slots,
    rangeSeconds: 0.25,
    solve: (range) => pool.solve(study, range, backend),
    close: () => pool.close(),
  };
}
