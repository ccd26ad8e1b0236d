// Queues rounds without waiting for them. The device decides which candidates each round visits.
import type { Deadline } from '../../model/stop.js';
import type { Ascent, Level } from '../backend.js';
import type { Gains, Setting } from './gains.js';
import { ascendKernel, type Kernel, MOST_ROUNDS_AT_ONCE, ROUND } from './kernels.js';
import { requireLoops } from './probes.js';
import { type Buffers, DISPATCH_MS, type Items, type Uniforms, type Launch } from './queue.js';
import { FIRST_ASKED_ROUNDS, SURE_LOOP_TURNS } from './tuning.js';

/**
 * The most work that is queued, which is how long an abort may take to be heard. It is over twice the time for which
 * Firefox keeps an answer back, so the device has work while the host waits.
 */
const QUEUED_MS = 250;
/** The share of the time left that may be queued, which leaves room for an estimate that is this far too low. */
const QUEUED_SHARE = 1 / 4;
/** Rounds are submitted in strides, and after each the device reports how many candidates are live. */
const STRIDES_QUEUED = 4;

/** The host waits to learn whether an ascent has ended only if that may save this many times the time of an answer. */
const LEAST_ANSWER_TIMES = 3;
/** Each such wait comes after this many times as many rounds as the one before. */
const ASKING_GROWTH = 3;

/** After a stop the search still refines, fits and reads its best, in about this many passes over all gains. */
const CLOSING_PASSES = 2;

/** Above any mask. */
const NO_CEILING = 1e30;

/** Live in shaders/shared/convergence.wgsl begins with two counts and the visits. */
const VISITS_WORD = 2;
const REPORT_BYTES = 12;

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
  /** Numbers this many more of the chunk's rounds, from 1, and returns the first number. */
  numberRounds(count: number): number;
}

/** Round `index` of an ascent, with the number of pairs that shaders/shared/schedule.wgsl makes of its matching. */
function roundOf({ span, blocks, matchings }: Level, ascent: Ascent, index: number): Uniforms {
  const matching = matchings[(ascent.first + index) % matchings.length];
  const [mirror, twist] = [Math.floor(matching / span), matching % span];
  const distances = mirror % 2 === 1 ? Math.ceil(blocks / 2) : Math.floor(blocks / 2) + 1;
  return {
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
  private visits = 0;
  private readonly list: GPUBuffer;
  private readonly job: Uniforms;
  private readonly buffers: Buffers[];
  /** For converge.wgsl, and for the rounds on each pair of segments. */
  private readonly bound = { converge: {}, bySegments: new Map<number, Launch['bound']>() };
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
    const { queue, layout, scenarios, couplings } = setting;
    const { span, blocks, tones } = population.level;
    const { approximations, tolerance } = ascent;
    this.live = population.selected * population.size;
    this.visitWork = tones.length * layout.toneWork * approximations;
    const listBytes = REPORT_BYTES + MOST_ROUNDS_AT_ONCE * ROUND.bytes + 4 * scenarios * population.size;
    this.list = queue.pool.take('storage', listBytes);
    this.job = { ...setting.job, ...population.job, span, blocks, seats, approximations, tolerance, turn: 0 };
    this.buffers = [...population.buffers, { couplings, live: this.list }];
  }

  get roundWork(): number {
    return this.live * this.visitWork + (this.seats ? 0 : 2 * this.setting.queue.dispatchWork);
  }

  /** It first tests the round that `tested` names, if any. */
  private listLive(tested: Uniforms = {}): void {
    const { setting, buffers, job } = this;
    const count = setting.scenarios * this.population.size;
    const launch = { kernel: setting.kernels.converge, buffers, job: [job, tested], bound: this.bound.converge };
    setting.queue.dispatch(launch, { count, work: count, team: job.team });
    this.job.turn = 1 - this.job.turn;
  }

  /** Queues the kernel on the pairs whose tones are in these segments. */
  private dispatch(first: number, second: number, job: Uniforms, { count, work }: Items): void {
    const { cross } = this.population.gains;
    const { bySegments } = this.bound;
    const key = first * cross.length + second;
    if (!bySegments.has(key)) bySegments.set(key, {});
    const { firstRow: secondFirstRow, endRow: secondEndRow } = cross[second].rows;
    const launch = {
      kernel: this.kernel,
      buffers: [...this.buffers, { cross: cross[first].buffer, secondCross: cross[second].buffer }],
      job: [this.job, cross[first].rows, { secondFirstRow, secondEndRow }, job],
      bound: bySegments.get(key)!,
    };
    this.setting.queue.dispatch(launch, { count, work, team: this.seats || this.setting.layout.team });
  }

  /** Submits `count` rounds. The report on them comes in whenever the event loop turns. */
  submit(first: number, count: number): Promise<unknown> {
    const { population, ascent, live, visitWork } = this;
    const { level, gains } = population;
    const rounds = Array.from({ length: count }, (_, i) => roundOf(level, ascent, first + i));
    const table = new DataView(new ArrayBuffer(count * ROUND.bytes));
    rounds.forEach((round, i) => ROUND.write(table, i * ROUND.bytes, round));
    if (first > 0) this.setting.queue.writeAt(this.list, REPORT_BYTES, table);
    else {
      this.setting.queue.write(this.list, new Uint8Array(REPORT_BYTES), table);
      this.listLive();
    }

    const round = population.numberRounds(count);
    if (this.seats) {
      gains.cross.forEach(({ share }, i) =>
        this.dispatch(i, i, { round, count }, { count: live, work: share * count * live * visitWork }),
      );
      this.listLive();
    } else {
      rounds.forEach(({ pairs }, place) => {
        for (const { first: one, second, share } of gains.pairings(level, ascent.first + first + place))
          this.dispatch(one, second, { place }, { count: live * pairs, work: share * live * visitWork });
        this.listLive({ round: round + place, place });
      });
    }

    const { turn } = this.job;
    const learn = (data: ArrayBuffer): number => {
      const words = new Uint32Array(data);
      const visits = (words[VISITS_WORD] - this.visits) >>> 0;
      [this.live, this.visits] = [words[turn], words[VISITS_WORD]];
      return visits;
    };
    return this.setting.queue.download(this.list, REPORT_BYTES, learn, (visits) => (count * live - visits) * visitWork);
  }

  release(): void {
    this.setting.queue.pool.give(this.list);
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
  const kernel = await queue.wait(queue.compile(ascendKernel(layout, atOnce > 0)), deadline);

  const closingWork = CLOSING_PASSES * scenarios * population.allTones * layout.toneWork;
  const mostQueuedMs = (): number => Math.min(QUEUED_MS, QUEUED_SHARE * deadline.msLeft());
  const rounds = new Rounds(setting, population, ascent, kernel, atOnce && layout.seating(population.level).seats);
  try {
    for (let done = 0, askAt = atOnce ? Infinity : FIRST_ASKED_ROUNDS; done < ascent.rounds;) {
      await deadline.breathe();
      while (rounds.live > 0 && !deadline.reason() && pace.queuedMs > Math.max(0, mostQueuedMs())) {
        await queue.wait(queue.nextAnswer(), deadline);
      }
      queue.check();
      const roundMs = pace.msFor(rounds.roundWork);
      if (rounds.live === 0 || deadline.reason(pace.queuedMs + roundMs + pace.msFor(closingWork) + pace.answerMs))
        break;
      const fitting = Math.max(1, Math.floor(mostQueuedMs() / STRIDES_QUEUED / roundMs));
      const count = Math.min(Math.min(askAt, ascent.rounds) - done, fitting, atOnce || Infinity, MOST_ROUNDS_AT_ONCE);
      const report = rounds.submit(done, count);
      if ((done += count) < askAt) continue;
      askAt *= ASKING_GROWTH;
      // A round without candidates still costs its two dispatches.
      const left = ascent.rounds - done;
      if (left >= done && 2 * DISPATCH_MS * left > LEAST_ANSWER_TIMES * pace.answerMs)
        await queue.wait(report, deadline);
    }
  } finally {
    rounds.release();
  }
}
