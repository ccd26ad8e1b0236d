// Queues rounds without waiting for them. The device decides which candidates each round visits.
import type { Deadline } from '../../model/stop.js';
import type { Ascent, Level } from '../backend.js';
import type { Gains, Pairing } from './gains.js';
import type { Buffers, Uniforms } from './jobs.js';
import { ascendKernel, type Kernel, MOST_ROUNDS_AT_ONCE } from './kernels.js';
import { requireLoops } from './probes.js';
import { DISPATCH_MS } from './queue.js';
import { bufferOf, type Setting } from './setting.js';
import { FIRST_ASKED_ROUNDS, SURE_LOOP_TURNS } from './tuning.js';

/**
 * The most work that is queued, which is how long an abort may take to be heard. It is over twice the time for which
 * Firefox keeps an answer back, so the device has work while the host waits.
 */
const QUEUED_MS = 250;
/** The share of the time left that may be queued, which leaves room for an estimate that is this far too low. */
const QUEUED_SHARE = 1 / 4;
/** Rounds are queued in strides. About once a stride, the device reports how many candidates are live. */
const STRIDES_QUEUED = 4;

/** The host waits to learn whether an ascent has ended only if that may save this many times the time of an answer. */
const LEAST_ANSWER_TIMES = 3;
/** Each such wait comes after this many times as many rounds as the one before. */
const ASKING_GROWTH = 3;

/** After a stop the search still refines, fits and reads its best, in about this many passes over all gains. */
const CLOSING_PASSES = 2;

/** Above any mask. */
const NO_CEILING = 1e30;

/** Tally in shaders/shared/convergence.wgsl begins with two counts. */
const REPORT_BYTES = 8;

/** The rounds of a chunk, as the device counts them. */
export class Tally {
  readonly buffer: GPUBuffer;
  /** Those that the host has queued. */
  rounds = 0;
  private reported = [0, 0];

  constructor(private readonly setting: Setting) {
    this.buffer = bufferOf(setting, new Uint8Array(REPORT_BYTES + 8 * setting.scenarios));
  }

  /** Each scenario's rounds count from 0 again. */
  restart(): void {
    this.setting.queue.write(this.buffer, new Uint8Array(8 * this.setting.scenarios), REPORT_BYTES);
  }

  /** The candidates that go on after the stride that has just been queued, each of whose visits takes `visitWork`. */
  async report(visitWork: number): Promise<number> {
    const learn = (data: ArrayBuffer): number[] => {
      const before = this.reported;
      this.reported = [...new Uint32Array(data)];
      return this.reported.map((count, i) => (count - before[i]) >>> 0);
    };
    const [, live] = await this.setting.queue.download(
      this.buffer,
      REPORT_BYTES,
      learn,
      ([visits]) => visits * visitWork,
    );
    return live;
  }
}

/** A population, with everything that a round reads. */
export interface Ascending {
  level: Level;
  size: number;
  /** The scenarios that are selected, at most. */
  selected: number;
  gains: Gains;
  job: Uniforms;
  buffers: Buffers[];
  /** The tones of a whole scenario. */
  allTones: number;
  tally: Tally;
}

/** Round `index` of an ascent, with the number of pairs that shaders/shared/schedule.wgsl makes of its matching. */
function roundOf({ span, blocks, matchings }: Level, ascent: Ascent, index: number, number: number): Uniforms {
  const matching = matchings[(ascent.first + index) % matchings.length];
  const [mirror, twist] = [Math.floor(matching / span), matching % span];
  const distances = mirror % 2 === 1 ? Math.ceil(blocks / 2) : Math.floor(blocks / 2) + 1;
  return {
    number,
    mirror,
    twist,
    pairs: twist > 0 ? (span * blocks) / 2 : span * distances,
    ceiling: Math.min(ascent.ceilings[index] ?? Infinity, NO_CEILING),
    isTested: Number(index >= ascent.untested),
    isSettling: Number(index < ascent.settling),
  };
}

class Rounds {
  /** The live candidates when the device last reported, and so the most that there can be. */
  live: number;
  private readonly job: Uniforms[];
  private readonly buffers: Buffers[];
  private readonly candidates: number;
  /** The work of one round on one candidate. */
  private readonly visitWork: number;

  /** With `seats`, the kernel is ascend-whole.wgsl. */
  constructor(
    private readonly setting: Setting,
    private readonly population: Ascending,
    private readonly ascent: Ascent,
    private readonly kernel: Kernel,
    private readonly seats: number,
  ) {
    const { layout, scenarios, couplings } = setting;
    const { span, blocks, tones } = population.level;
    const { approximations, tolerance } = ascent;
    this.live = population.selected * population.size;
    this.candidates = scenarios * population.size;
    this.visitWork = tones.length * layout.toneWork * approximations;
    this.job = [setting.job, population.job, { span, blocks, seats, approximations, tolerance }];
    this.buffers = [...population.buffers, { couplings }];
  }

  /** That of a round in which every candidate is live. */
  get fullWork(): number {
    return this.candidates * this.visitWork;
  }

  get roundWork(): number {
    return this.live * this.visitWork + (this.seats ? 0 : 2 * this.setting.queue.dispatchWork);
  }

  /** Queues the kernel on the pairs whose tones are in these segments. Its items are candidates, or their pairs. */
  private visit({ first, second, share }: Pairing, rounds: Uniforms[], job: Uniforms): void {
    const { kernel, seats, candidates } = this;
    const { cross } = this.population.gains;
    const { firstRow: secondFirstRow, endRow: secondEndRow } = cross[second].rows;
    const launch = {
      kernel,
      buffers: [...this.buffers, { cross: cross[first].buffer, secondCross: cross[second].buffer }],
      job: [...this.job, cross[first].rows, { secondFirstRow, secondEndRow }, job],
      rounds,
    };
    this.setting.queue.dispatch(launch, {
      count: candidates * (seats ? 1 : rounds[0].pairs),
      work: share * rounds.length * this.fullWork,
      team: seats || this.setting.layout.team,
      liveShare: this.live / candidates,
    });
  }

  private test(round: Uniforms, job: Uniforms): void {
    const { setting, buffers, candidates: count } = this;
    const launch = { kernel: setting.kernels.converge, buffers, job: [...this.job, job], rounds: [round] };
    setting.queue.dispatch(launch, { count, work: count, team: this.population.job.team });
  }

  /** Queues `count` rounds. A report on them comes in whenever the event loop turns. */
  queue(first: number, count: number, isReported: boolean): Promise<unknown> | undefined {
    const { ascent } = this;
    const { level, gains, tally } = this.population;
    const rounds = Array.from({ length: count }, (_, i) => roundOf(level, ascent, first + i, ++tally.rounds));
    const job = { count, reportedRound: isReported ? tally.rounds : 0 };
    for (const [i, together] of (this.seats ? [rounds] : rounds.map((round) => [round])).entries()) {
      for (const pairing of gains.pairings(level, ascent.first + first + i)) this.visit(pairing, together, job);
      if (!this.seats) this.test(rounds[i], job);
    }
    if (!isReported) return undefined;
    // A failure ends the queue, and so is heard by the next wait.
    return tally.report(this.visitWork).then(
      (live) => (this.live = live),
      () => {},
    );
  }
}

/** The turns of an invocation's loops in a visit. A step passes through three, and a user through two more. */
function visitTurns({ layout }: Setting, { approximations }: Ascent): number {
  return layout.users * (3 * approximations + 2);
}

/** How many rounds one dispatch of ascend-whole.wgsl may run, even if every step has it reread columns. 0 if none. */
function wholeRounds(setting: Setting, { level, gains }: Ascending, ascent: Ascent): number {
  const { users, held } = setting.layout;
  const turns = visitTurns(setting, ascent) + ascent.approximations * held * users * (users / 2 + 3);
  const { passes } = setting.layout.seating(level);
  const roundTurns = (passes + 1) * 2 * turns + 2 * level.tones.length;
  return passes > 0 && gains.keepsScenariosWhole ? Math.floor(SURE_LOOP_TURNS / roundTurns) : 0;
}

/** Waits while the device has more to do than a stop could wait for, and now and then to learn whether it has ended. */
export async function ascend(
  setting: Setting,
  population: Ascending,
  ascent: Ascent,
  deadline: Deadline,
): Promise<void> {
  const { queue, layout, scenarios } = setting;
  const { pace } = queue;
  // As many turns again are for rereading columns.
  const needs = `${ascent.approximations} approximations for ${layout.users} users`;
  await requireLoops(queue, 2 * visitTurns(setting, ascent), needs, deadline);
  const atOnce = wholeRounds(setting, population, ascent);
  const source = ascendKernel(layout, atOnce > 0);
  const kernel = queue.compiled(source) ?? (await queue.wait(queue.compile(source), deadline));

  const closingWork = CLOSING_PASSES * scenarios * population.allTones * layout.toneWork;
  const mostQueuedMs = (): number => Math.min(QUEUED_MS, QUEUED_SHARE * deadline.msLeft());
  const rounds = new Rounds(setting, population, ascent, kernel, atOnce && layout.seating(population.level).seats);
  for (let done = 0, askAt = atOnce ? Infinity : FIRST_ASKED_ROUNDS; done < ascent.rounds;) {
    await deadline.breathe();
    while (rounds.live > 0 && !deadline.reason() && pace.queuedMs > Math.max(0, mostQueuedMs())) {
      await queue.wait(queue.nextAnswer(), deadline);
    }
    queue.check();
    const [roundMs, strideMs] = [pace.msFor(rounds.roundWork), mostQueuedMs() / STRIDES_QUEUED];
    const aheadMs = pace.queuedMs + queue.unreportedMs + roundMs + pace.msFor(closingWork) + pace.answerMs;
    if (rounds.live === 0 || deadline.reason(aheadMs)) break;

    // A dispatch that is too long is better cut into fewer rounds than into fewer candidates, which run side by side.
    const inDispatch = atOnce ? Math.min(atOnce, queue.submitWork / rounds.fullWork) : Infinity;
    const fitting = Math.max(1, Math.floor(Math.min(strideMs / roundMs, inDispatch, MOST_ROUNDS_AT_ONCE)));
    const count = Math.min(Math.min(askAt, ascent.rounds) - done, fitting);
    // A round without candidates still costs its two dispatches.
    const left = ascent.rounds - done - count;
    const asks = done + count === askAt && left >= askAt && 2 * DISPATCH_MS * left > LEAST_ANSWER_TIMES * pace.answerMs;
    const report = rounds.queue(done, count, asks || 2 * (queue.unreportedMs + count * roundMs) > strideMs);
    if ((done += count) === askAt) askAt *= ASKING_GROWTH;
    if (asks) await queue.wait(report!, deadline);
  }
}
