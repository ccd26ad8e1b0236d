// `fipdb pipe`: answers one request after another, on a solver that stays warm. docs/protocol.md is its contract.
import { numericMembers, runMembers } from '../../formats/results/members.js';
import { InputError, messageOf } from '../../model/errors.js';
import { shapeGains } from '../../model/shape.js';
import type { Progress, Solver, SolverOptions } from '../../solve/options.js';
import { createSolver } from '../../solve/solver.js';
import type { Call } from './call.js';
import { inKeywords, readKeywords } from './keywords.js';
import { ReplyWriter, type Request, RequestReader } from './messages.js';

/** Progress goes out this often even if there is none, so that a caller who has gone is noticed. */
const PROGRESS_MS = 200;

async function solve({ solver, problem, options, warn, sendPart }: Call): Promise<object> {
  const { scenarios: total } = shapeGains(problem);
  options.onProgress({ done: 0, total });
  const run = await solver.stream(
    problem,
    (solution, first) => {
      const members = numericMembers({ isCertified: solution.upperBound !== undefined, ...solution }, problem);
      const arrays = members.map(({ name, type, shape, of }) => ({ name, type, shape, data: of(solution) }));
      sendPart({ first, total, values: { status: solution.status } }, arrays);
    },
    options,
  );
  const { faults } = run;
  if (faults.length > 0) warn(`Skipped ${faults.length} of the ${total} scenarios. ${faults[0]}`);
  return runMembers(run, problem);
}

/** Each returns the values of its last reply. */
const CALLS = new Map<unknown, (call: Call) => Promise<object>>([
  ['open', async () => ({})],
  ['solve', solve],
  ['check', async (call) => (await import('./check.js')).check(call)],
]);

class Session {
  private readonly replies = new ReplyWriter();
  private warnings: string[] = [];
  private kept?: { machine: string; solver: Solver };

  private readonly warn = (message: string): void => void this.warnings.push(inKeywords(message));

  /** The last call's solver, unless this one asks for another backend, other threads or another GPU. */
  private async solverFor({ backend, threads, gpu, gpuMemory }: SolverOptions): Promise<Solver> {
    const machine = JSON.stringify([backend, threads, gpu, gpuMemory]);
    if (this.kept?.machine === machine) return this.kept.solver;
    const solver = await createSolver({ backend, threads, gpu, gpuMemory, onWarning: this.warn });
    await this.close();
    this.kept = { machine, solver };
    return solver;
  }

  private async run({ call, keywords }: Request, onProgress: (progress: Progress) => void): Promise<object> {
    const work = CALLS.get(call);
    if (!work) throw new InputError(`call is ${JSON.stringify(call)}. Give one of ${[...CALLS.keys()].join(', ')}.`);
    const { power, settings, ...others } = keywords;
    const { problem, options, warnings } = readKeywords(call === 'check' ? others : keywords);
    warnings.forEach(this.warn);
    return work({
      solver: await this.solverFor(options),
      problem,
      options: { onProgress, ...options },
      graded: { power, settings },
      warn: this.warn,
      sendPart: (header, arrays) => this.replies.hold({ type: 'part', ...header }, arrays),
    });
  }

  async answer(request: Request): Promise<void> {
    let progress: Progress = { done: 0, total: 0 };
    const timer = setInterval(() => this.replies.send({ type: 'progress', ...progress }), PROGRESS_MS);
    const last = await this.run(request, (own) => (progress = own)).then(
      (values) => ({ type: 'done', values }),
      (error) => ({
        type: 'error',
        kind: error instanceof InputError ? 'input' : 'failure',
        message: inKeywords(messageOf(error)),
      }),
    );
    clearInterval(timer);
    this.replies.send(Object.assign(last, { warnings: this.warnings.splice(0) }));
  }

  async close(): Promise<void> {
    await this.kept?.solver.dispose();
  }
}

export async function runPipe(): Promise<void> {
  const [requests, session] = [new RequestReader(), new Session()];
  try {
    for (let request; (request = requests.next());) await session.answer(request);
  } finally {
    await session.close();
  }
}
