// Queues rounds without waiting for them. The device decides which candidates each round visits.
import type { Deadline } from '../../model/stop.js';
import type { Ascent, Level } from '../backend.js';
import type { Gains, Setting } from './gains.js';
import { requireLoops } from './probes.js';
import type { Bound, Job } from './queue.js';
import { LIKELY_ROUNDS, WORKGROUP } from './tuning.js';

/**
 * The most work that is queued, which is how long an abort may take to be heard. It is over twice the time for which
 * Firefox keeps an answer back, so the device has work while the host waits.
 */
const QUEUED_MS = 250;
/** The share of the time left that may be queued, which leaves room for an estimate that is this far too low. */
const QUEUED_SHARE = 1 / 4;
/** Rounds are submitted in strides, and after each the device reports how many candidates are live. */
const STRIDES_QUEUED = 4;
const FIRST_STRIDE = 4;

/** The host waits to learn whether an ascent has ended only after work that lasts this many times as long as an answer. */
const LEAST_ANSWER_TIMES = 3;

/** After a stop the search still refines, fits and reads its best, in about this many passes over all gains. */
const CLOSING_PASSES = 2;

/** Above any mask. */
const NO_CEILING = 1e30;

/** Live in shaders/converge.wgsl, up to its list: two turns of four words, and the visits. */
const EMPTY_LIVE = Uint32Array.of(0, 1, 1, 0, 0, 1, 1, 0, 0);
const TURN_WORDS = 4;
const VISITS_WORD = 8;

/** A population, with everything that a round reads. */
export interface Ascending {
  level: Level;
  size: number;
  /** The scenarios that are selected, at most. */
  selected: number;
  gains: Gains;
  job: Job;
  buffers: Bound['buffers'];
  /** The tones of a whole scenario. */
  allTones: number;
  /** Numbers the chunk's rounds from 1. */
  nextRound(): number;
}

/** A round's matching, and the number of pairs that shaders/shared/schedule.wgsl makes of it. */
function matchingOf({ span, blocks, matchings }: Level, round: number): Job {
  const matching = matchings[round % matchings.length];
  const [mirror, twist] = [Math.floor(matching / span), matching % span];
  const distances = mirror % 2 === 1 ? Math.ceil(blocks / 2) : Math.floor(blocks / 2) + 1;
  return { mirror, twist, pairs: twist > 0 ? (span * blocks) / 2 : span * distances };
}

class Rounds {
  /** The live candidates when the device last reported, and so the most that there can be. */
  live: number;
  private visits = 0;
  private turn = 0;
  private readonly list: GPUBuffer;
  private readonly job: Job;
  private readonly converge: Bound;
  private readonly bySegments = new Map<number, Bound>();
  /** The work of one round on one candidate. */
  private readonly visitWork: number;

  constructor(
    private readonly setting: Setting,
    private readonly population: Ascending,
    private readonly ascent: Ascent,
  ) {
    const { queue, kernels, layout, scenarios } = setting;
    const { span, blocks, tones } = population.level;
    const { approximations, tolerance } = ascent;
    this.live = population.selected * population.size;
    this.visitWork = tones.length * layout.toneWork * approximations;
    const listBytes = EMPTY_LIVE.byteLength + 4 * scenarios * population.size;
    this.list = queue.write(queue.pool.take('indirect', listBytes), EMPTY_LIVE);
    const pairing = { span, blocks, pairsPerWorkgroup: WORKGROUP / layout.team };
    this.job = { ...setting.job, ...population.job, ...pairing, approximations, tolerance };
    this.converge = { kernel: kernels.converge, buffers: { ...population.buffers, live: this.list } };
    this.test(0);
  }

  get roundWork(): number {
    return this.live * this.visitWork + 2 * this.setting.queue.dispatchWork;
  }

  /** Tests the round before, if there was one, and lists the candidates for this one. */
  private test(round: number): void {
    const { job } = this;
    Object.assign(job, matchingOf(this.population.level, this.ascent.first + round));
    const count = this.setting.scenarios * this.population.size;
    this.setting.queue.dispatch(this.converge, job, { count, work: count, team: job.team });
    job.turn = this.turn = 1 - this.turn;
  }

  private run(round: number): void {
    const { setting, population, ascent, job, live } = this;
    const { level, gains } = population;
    job.ceiling = Math.min(ascent.ceilings[round] ?? Infinity, NO_CEILING);
    job.isTested = Number(round >= ascent.untested);
    job.isSettling = Number(round < ascent.settling);
    job.round = population.nextRound();
    for (const { first, second, share } of gains.pairings(level, ascent.first + round)) {
      const [{ buffer, rows }, other] = [gains.cross[first], gains.cross[second]];
      const key = first * gains.cross.length + second;
      if (!this.bySegments.has(key)) {
        const buffers = {
          ...this.converge.buffers,
          couplings: setting.couplings,
          cross: buffer,
          secondCross: other.buffer,
        };
        this.bySegments.set(key, { kernel: setting.kernels.ascend, buffers });
      }
      Object.assign(job, rows, { secondFirstRow: other.rows.firstRow, secondEndRow: other.rows.endRow });
      const items = { count: live * job.pairs, work: share * live * this.visitWork, team: setting.layout.team };
      const indirect = { buffer: this.list, offset: 4 * TURN_WORDS * this.turn };
      setting.queue.dispatch(this.bySegments.get(key)!, job, items, indirect);
    }
    this.test(round + 1);
  }

  /** Submits `count` rounds. The report on them comes in whenever the event loop turns. */
  submit(first: number, count: number): Promise<unknown> {
    for (let round = first; round < first + count; round++) this.run(round);
    const { turn, live } = this;
    const learn = (data: ArrayBuffer): number => {
      const words = new Uint32Array(data);
      const visits = (words[VISITS_WORD] - this.visits) >>> 0;
      [this.live, this.visits] = [words[TURN_WORDS * turn + 3], words[VISITS_WORD]];
      return visits;
    };
    const skipped = (visits: number): number => (count * live - visits) * this.visitWork;
    return this.setting.queue.download(this.list, EMPTY_LIVE.byteLength, learn, skipped);
  }

  release(): void {
    this.setting.queue.pool.give(this.list);
  }
}

/** Waits while the device has more to do than a stop could wait for, and once to learn whether a large ascent has ended. */
export async function ascend(
  setting: Setting,
  population: Ascending,
  ascent: Ascent,
  deadline: Deadline,
): Promise<void> {
  const { queue, layout, scenarios } = setting;
  const { pace } = queue;
  // A step passes through three loops, and a user through two more. As much again is for rereading columns.
  const turns = 2 * layout.users * (3 * ascent.approximations + 2);
  await requireLoops(queue, turns, `${ascent.approximations} approximations for ${layout.users} users`, deadline);

  const closingWork = CLOSING_PASSES * scenarios * population.allTones * layout.toneWork;
  const mostQueuedMs = (): number => Math.min(QUEUED_MS, QUEUED_SHARE * deadline.msLeft());
  const rounds = new Rounds(setting, population, ascent);
  const likelyWork = LIKELY_ROUNDS * rounds.roundWork;
  const isWorthAsking = likelyWork >= queue.submitWork && pace.msFor(likelyWork) > LEAST_ANSWER_TIMES * pace.answerMs;
  const askAt = isWorthAsking && ascent.rounds > 2 * LIKELY_ROUNDS ? LIKELY_ROUNDS : Infinity;
  try {
    for (let done = 0; done < ascent.rounds;) {
      await deadline.breathe();
      while (rounds.live > 0 && !deadline.reason() && pace.queuedMs > Math.max(0, mostQueuedMs())) {
        await queue.wait(queue.nextAnswer(), deadline);
      }
      queue.check();
      const roundMs = pace.msFor(rounds.roundWork);
      if (rounds.live === 0 || deadline.reason(pace.queuedMs + roundMs + pace.msFor(closingWork) + pace.answerMs))
        break;
      const fitting = Math.max(1, Math.floor(mostQueuedMs() / STRIDES_QUEUED / roundMs));
      const end = done < askAt ? Math.min(askAt, ascent.rounds) : ascent.rounds;
      const count = Math.min(end - done, fitting, Math.max(FIRST_STRIDE, done));
      const report = rounds.submit(done, count);
      done += count;
      if (done === askAt) await queue.wait(report, deadline);
    }
  } finally {
    rounds.release();
  }
}
