import { instantiateKernels, type Kernels } from './kernels.js';
import { Stack } from './memory.js';
import { type Invitation, runTask, type Task, Team } from './team.js';

/** Work is counted in gains touched. A piece of fewer is not worth another thread's attention. */
const LEAST_PIECE_GAINS = 16_384;
const PIECES_PER_THREAD = 2;

/** One instance of the kernels with its memory, and perhaps a team of threads to help it. */
export class Machine {
  private team?: Team;
  /** This thread and its helpers. */
  threads = 1;

  private constructor(
    readonly stack: Stack,
    readonly kernels: Kernels,
  ) {}

  static async create(): Promise<Machine> {
    const stack = new Stack();
    return new Machine(stack, await instantiateKernels(stack.memory));
  }

  /** Runs a task on `items` items, each of which touches about `gainsPerItem` gains of `users` users. */
  run(task: Task, items: number, gainsPerItem: number, users: number, args: number[]): void {
    const { stack, kernels } = this;
    const top = stack.top;
    const scratchBytes = kernels.scratchBytes(users);
    const order = { task, items, scratch: stack.reserve(this.threads * scratchBytes), scratchBytes, args };
    const pieces = Math.min(this.threads * PIECES_PER_THREAD, Math.floor((items * gainsPerItem) / LEAST_PIECE_GAINS));
    if (this.team && pieces > 1) this.team.lead(order, pieces);
    else runTask(kernels, stack.memory, order, 0, items, 0);
    stack.top = top;
  }

  /** Shares all tasks with `helpers` more threads from now on. Each must be handed one of the invitations. */
  formTeam(helpers: number): Invitation[] {
    const { memory } = this.stack;
    const { control } = (this.team = new Team(this.kernels, memory));
    this.threads = helpers + 1;
    return Array.from({ length: helpers }, (_, i) => ({ memory, control, member: i + 1 }));
  }

  dismissTeam(): void {
    this.team?.dismiss();
    this.team = undefined;
    this.threads = 1;
  }
}
