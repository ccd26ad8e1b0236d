// What the threads need to know of the CPU backends.
import { referenceHost } from '../backends/reference/host.js';
import { referenceBackend } from '../backends/reference/index.js';
import { simdHost } from '../backends/simd/host.js';
import { simdBackend } from '../backends/simd/index.js';
import { Machine } from '../backends/simd/machine.js';
import { type Invitation, joinTeam } from '../backends/simd/team.js';
import type { Task } from '../runtime/task.js';
import type { Engine } from './chunk.js';
import type { Job } from './job.js';
import { planFor } from '../search/plan.js';

export type CpuBackendName = keyof typeof OPEN_ENGINE;

/** Each call makes an engine with memory of its own. A thread keeps one through `Context.keep`. */
export const OPEN_ENGINE = {
  async simd(): Promise<Engine & { machine: Machine }> {
    const machine = await Machine.create();
    return { machine, host: simdHost(machine), backend: simdBackend(machine) };
  },
  reference: async (): Promise<Engine> => ({ host: referenceHost, backend: referenceBackend }),
};

/** Helps the calling thread with one large scenario, until the team is dismissed. */
export const joinTeamTask: Task<Invitation, void> = { name: 'join-team', run: joinTeam };

/** The most tones that the candidates of one of the job's scenarios have at any time. */
export function candidateTonesOf({ problem, settings }: Job): number {
  return planFor(problem, settings).candidateTones;
}
