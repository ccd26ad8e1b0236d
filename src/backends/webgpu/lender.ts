// The owner's side of remote.ts: it queues the operations of a thread that has borrowed the device.
import type { Deadline } from '../../model/stop.js';
import { Timer } from '../../runtime/timer.js';
import type { Chunk, Level, Population } from '../backend.js';
import type { Command, Loan, Orders, Reply, StandIn } from './remote.js';
import type { Upload } from './upload.js';

type Load = (upload: Upload, sample: Uint32Array, deadline: Deadline) => Promise<Chunk>;

export class Lender {
  /** The first error of the device. An error loses its class on the way to the borrower and back. */
  failure?: unknown;
  private readonly held = new Map<number, Chunk | Population>();
  private readonly levels = new Map<number, Level>();

  constructor(
    readonly loan: Loan,
    private readonly load: Load,
    private readonly signal: AbortSignal,
  ) {}

  private run(command: Command, deadline: Deadline): unknown {
    const { held, levels } = this;
    if (command.kind === 'load') {
      return this.load(command.upload, command.sample, deadline).then((chunk) => {
        held.set(command.made, chunk);
        return { isSuspect: chunk.isSuspect, smooth: chunk.smooth };
      });
    }
    if (command.kind === 'create') {
      const { made, chunk, levelNumber, level, size } = command;
      if (level) levels.set(levelNumber, level);
      return void held.set(made, (held.get(chunk) as Chunk).create(levels.get(levelNumber)!, size));
    }
    const target = held.get(command.on) as unknown as Record<string, (...args: unknown[]) => unknown> | undefined;
    if (command.method === 'release') held.delete(command.on);
    const args = command.args.map((given) => {
      const standsFor = (given as Partial<StandIn> | undefined)?.standsFor;
      return standsFor === undefined ? given : standsFor === 'deadline' ? deadline : held.get(standsFor);
    });
    return target?.[command.method](...args);
  }

  readonly serve = async ({ commands, due }: Orders): Promise<Reply> => {
    const deadline = new Timer(due, () => this.signal.aborted);
    try {
      let result: unknown;
      for (const command of commands)
        if ((result = this.run(command, deadline)) instanceof Promise) result = await result;
      return { result, stopped: deadline.stopped };
    } catch (error) {
      this.failure ??= error;
      throw error;
    }
  };

  /** Frees whatever the borrower has left. */
  end(): void {
    for (const thing of this.held.values()) thing.release();
    this.held.clear();
  }
}
