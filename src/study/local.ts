import type { BackendName } from '../problem/settings.js';
import { shapeProblem } from '../problem/shape.js';
import { Dispatcher } from '../solver/dispatch.js';
import type { SolverOptions } from '../solver/options.js';
import type { Engine } from './dispatch.js';
import { Pool } from './pool.js';
import { drawScenario, type Study } from './study.js';

export type MachineOptions = Pick<SolverOptions, 'backend' | 'threads' | 'onWarning'>;

/** One backend serves a whole study, because backends round differently. */
export async function backendFor(study: Study, options: MachineOptions): Promise<BackendName> {
  const { backend = 'auto' } = options;
  if (backend !== 'auto') return backend;
  const shape = { ...shapeProblem(drawScenario(study, 0).problem()), scenarios: study.scenarios };
  const dispatcher = new Dispatcher(options);
  return dispatcher.choose(shape, study.points[0].settings).finally(() => dispatcher.dispose());
}

export function localEngine(study: Study, backend: BackendName, options: MachineOptions): Engine {
  const pool = new Pool(options);
  return {
    slots: () => pool.size,
    rangeSeconds: 0.25,
    solve: (range) => pool.solve(study, range, backend),
    close: () => pool.close(),
  };
}
