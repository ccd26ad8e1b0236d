// A job on a device that the calling thread owns, as a task of the pool.
import { openSimd } from '../backends/simd/index.js';
import type { Invitation } from '../backends/simd/team.js';
import { borrowDevice, type Loan, type Orders, type Reply } from '../backends/webgpu/remote.js';
import { moving } from '../runtime/channel.js';
import type { Task } from '../runtime/task.js';
import { type Handling, type Job, type JobResult, runJob } from './job.js';
import type { Improvement } from './options.js';
import { keepSpare } from './solution.js';
import { POSTING } from './task.js';

export interface FeedInput {
  job: Job;
  handling: Handling;
  loan: Loan;
  /** The threads that are to share this one's passes over the gains. */
  helpers: number;
  /** Those that copy its arrays for posting. */
  copiers: number;
  isWatched: boolean;
  spare?: ArrayBuffer;
}

export type FeedMessage = { orders: Orders } | { improvement: Improvement } | { invitations: Invitation[] };

export const feedTask: Task<FeedInput, JobResult, FeedMessage, Reply | void> = {
  name: 'feed',

  async run({ job, handling, loan, helpers, isWatched, spare }, { signal, send, keep }) {
    if (spare) keepSpare(spare);
    const { host, machine } = await keep(openSimd);
    const backend = borrowDevice(loan, (orders, moved) => send(moving({ orders }, moved)) as Promise<Reply>);
    const onImprovement = isWatched ? (improvement: Improvement) => void send({ improvement }) : undefined;
    try {
      if (helpers > 0) await send({ invitations: machine.formTeam(helpers) });
      return await runJob({ host, backend }, job, handling, { isAborted: () => signal.aborted, onImprovement });
    } finally {
      machine.dismissTeam();
    }
  },

  ...POSTING,
};
