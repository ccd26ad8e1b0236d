// The operations of the contract, each as a few dispatches of the kernel of its name in shaders/.
import type { Deadline } from '../../model/stop.js';
import type { Ascent, Chunk, Escape, Level, Penalty, Population, Rates, Reading, Response, Terms } from '../backend.js';
import { type Leap, LEAPS, RESPONSES } from '../backend.js';
import { packEscapes } from '../escapes.js';
import { TooLarge } from '../device.js';
import { MIX_PASSES } from '../reference/mix.js';
import { MOST_ITERATIONS } from '../reference/respond.js';
import { ascend, Tally } from './ascend.js';
import { Gains } from './gains.js';
import type { Buffers, Uniforms } from './jobs.js';
import { type Kernels, MOST_MIXED_QUADS, searchKernels } from './kernels.js';
import { Layout, MOST_USERS, teamOf, VECTOR_BYTES } from './layout.js';
import { type Findings, normalise } from './normalise.js';
import { copyMapped } from './mapped.js';
import type { Lane } from './pool.js';
import { requireLoops } from './probes.js';
import type { Items, Queue } from './queue.js';
import { bufferOf, run, type Setting } from './setting.js';
import { SURE_LOOP_TURNS, WORKGROUP } from './tuning.js';
import { MOST_PLANES, type Upload } from './upload.js';

/** Times any square of nats, this is finite. */
const MOST_STIFFNESS = 1e20;

/** job.mode in start.wgsl and in keep-best.wgsl. */
const START = { blank: 0, shared: 1, own: 2 };
const KEEP = { always: 0, ifHigher: 1, whileGaining: 2 };
/** job.mode in respond.wgsl. */
const IN_TURN = RESPONSES.length;

/** The work of a kernel that reads and writes one user on one tone, in gains passed over. */
const CELL_WORK = 4;
/** Newton's method takes about this many passes. */
const NEWTON_PASSES = 8;

interface Candidates extends Population {
  state: GPUBuffer;
  candidates: GPUBuffer;
  gains: Gains;
  /** Tones of all candidates. */
  rows: number;
}

class GpuChunk implements Chunk<Candidates> {
  readonly isSuspect: boolean;
  readonly smooth: Uint8Array;
  readonly waitedMs: number;
  private readonly queue: Queue;
  private readonly lane: Lane;
  private readonly layout: Layout;
  private readonly scenarios: number;
  /** Any kernel may bind these. */
  private readonly common: { selected: GPUBuffer; terms: GPUBuffer; tally: GPUBuffer; chosen: GPUBuffer };
  private readonly coarser = new Map<Level, { gains: Gains; buffer: GPUBuffer }>();
  private readonly tally: Tally;
  /** The device may have deselected more. */
  private selected: number;

  constructor(
    private readonly setting: Setting,
    private readonly allTones: Gains,
    findings: Findings,
    private readonly deadline: Deadline,
  ) {
    ({ isSuspect: this.isSuspect, smooth: this.smooth, waitedMs: this.waitedMs } = findings);
    ({ queue: this.queue, lane: this.lane, layout: this.layout, scenarios: this.scenarios } = setting);
    const { lane, layout, scenarios } = setting;
    this.selected = scenarios;
    this.tally = new Tally(setting);
    this.common = {
      selected: bufferOf(setting, new Uint32Array(scenarios).fill(1)),
      terms: lane.take(4 * scenarios * layout.quads * VECTOR_BYTES),
      tally: this.tally.buffer,
      chosen: lane.take(4 * scenarios),
    };
  }

  private jobOf({ level, size }: Candidates): Uniforms {
    return { tones: level.tones.length, size, team: this.layout.sumTeam(level.tones.length) };
  }

  private buffersOf({ state, candidates, gains }: Candidates): Buffers[] {
    // A kernel that is given nothing still needs something bound.
    const unused = { given: this.common.terms, cross: gains.cross[0].buffer };
    return [this.common, unused, { state, candidates, bounds: gains.bounds.buffer }];
  }

  /** Queues a kernel on a population. */
  private run(name: keyof Kernels, on: Candidates, items: Items, buffers: Buffers = {}, job: Uniforms = {}): void {
    run(this.setting, name, [...this.buffersOf(on), buffers], [this.jobOf(on), job], items);
  }

  /** Queues a kernel that passes over the gains, a segment at a time. By default its items are the quads of each row. */
  private runOnGains(
    name: keyof Kernels,
    on: Candidates,
    buffers: Buffers = {},
    job: Uniforms = {},
    { count, work, team }: Items = this.eachGain(on.rows),
  ): void {
    for (const { buffer, rows, share } of on.gains.cross) {
      const items = { count, work: share * work, team };
      run(this.setting, name, [...this.buffersOf(on), buffers, { cross: buffer }], [this.jobOf(on), job, rows], items);
    }
  }

  private eachGain(rows: number): Items {
    return { count: this.eachCell(rows).count, work: rows * this.layout.users ** 2 };
  }

  private eachRow(rows: number, passes = 1): Items {
    return { count: rows, work: passes * rows * this.layout.users * CELL_WORK };
  }

  private eachCell(rows: number): Items {
    return { ...this.eachRow(rows), count: this.layout.cells(rows, this.layout.quads) };
  }

  /** A team for each quad of each candidate. */
  private eachQuad(of: Candidates, passes = 1): Items {
    const count = this.scenarios * of.size * this.layout.quads;
    return { ...this.eachRow(of.rows, passes), count, team: this.jobOf(of).team };
  }

  /** A buffer for the commands up to the next one that takes from the pool or writes. */
  private briefly(buffer: GPUBuffer): GPUBuffer {
    this.lane.give(buffer);
    return buffer;
  }

  private levelOf(level: Level): { gains: Gains; buffer: GPUBuffer } {
    if (!this.coarser.has(level)) {
      const both = new Uint32Array(level.tones.length + level.nearest.length);
      both.set(level.tones);
      both.set(level.nearest, level.tones.length);
      const buffer = bufferOf(this.setting, both);
      const isWhole = level.tones.length === this.allTones.tones;
      this.coarser.set(level, {
        buffer,
        gains: isWhole ? this.allTones : this.allTones.thinnedTo(level.tones.length, buffer),
      });
    }
    return this.coarser.get(level)!;
  }

  setTerms({ weight, price, allowance, exact }: Terms): void {
    const { users, quads } = this.layout;
    const packed = new Float32Array(this.scenarios * 16 * quads);
    [weight, price, allowance, exact].forEach((values, term) => {
      for (let b = 0; b < this.scenarios; b++) {
        for (let n = 0; n < users; n++) packed[(4 * b + term) * 4 * quads + n] = values[b * users + n];
      }
    });
    this.queue.write(this.common.terms, packed);
  }

  select(scenarios: Uint8Array): void {
    this.selected = scenarios.reduce((count, isSelected) => count + isSelected, 0);
    this.queue.write(this.common.selected, new Uint32Array(scenarios));
  }

  restart(): void {
    this.select(new Uint8Array(this.scenarios).fill(1));
    this.tally.restart();
  }

  widen(given: Float32Array): void {
    const buffers = { selected: this.common.selected, factors: this.briefly(bufferOf(this.setting, given)) };
    for (const gains of new Set([this.allTones, ...Array.from(this.coarser.values(), ({ gains }) => gains)]))
      gains.widen(buffers);
  }

  create(level: Level, size: number): Candidates {
    const { queue, lane, layout, scenarios } = this;
    const [tones, allTones] = [size * level.tones.length, this.allTones.tones];
    const rows = scenarios * tones;
    const most = Math.min(
      Math.floor(layout.rowsIn(queue.tuning.bindingBytes, layout.widths.state) / tones),
      // The best so far and two more candidates on this level are held beside it.
      layout.scenariosIn(queue.tuning.chunkBytes, allTones, allTones + tones + 2 * level.tones.length),
    );
    if (most < scenarios) {
      throw new TooLarge(`${size} spectra of ${level.tones.length} tones and ${layout.users} users`, most);
    }
    const population: Candidates = {
      level,
      size,
      rows,
      gains: this.levelOf(level).gains,
      state: lane.take(layout.bytes(rows, layout.widths.state)),
      candidates: lane.take(8 * scenarios * size),
      release: () => lane.give(population.state, population.candidates),
    };
    this.run('start', population, this.eachCell(rows), {}, { mode: START.blank, isForAll: 1 });
    return population;
  }

  private startFrom(into: Candidates, power: Float32Array, mode: number): void {
    this.run('start', into, this.eachCell(into.rows), { given: this.briefly(bufferOf(this.setting, power)) }, { mode });
  }

  start(into: Candidates, power: Float32Array): void {
    this.startFrom(into, power, START.shared);
  }

  write(one: Candidates, power: Float32Array): void {
    this.startFrom(one, power, START.own);
  }

  private copyChosen(from: Candidates, into: Candidates, job: Uniforms): void {
    const buffers = { source: from.state, sourceCandidates: from.candidates };
    const items = { count: this.scenarios, work: this.scenarios * from.size };
    this.run('choose', into, items, buffers, { ...job, sourceSize: from.size });
    this.run('copy', into, this.eachCell(from.rows / from.size), buffers, job);
  }

  copy(one: Candidates, into: Candidates, place: number): void {
    this.copyChosen(one, into, { mode: KEEP.always, place });
  }

  keepBest(population: Candidates, best: Candidates, tolerance?: number): void {
    const job: Uniforms = tolerance === undefined ? { mode: KEEP.ifHigher } : { mode: KEEP.whileGaining, tolerance };
    this.copyChosen(population, best, job);
  }

  selectContested(one: Candidates, share: number): void {
    this.run('contest', one, { ...this.eachQuad(one), count: this.scenarios }, {}, { share });
  }

  async isAnySelected(): Promise<boolean> {
    const { scenarios } = this;
    const count = (data: ArrayBuffer): number => new Uint32Array(data, 0, scenarios).filter(Boolean).length;
    this.selected = await this.download(this.common.selected, 4 * scenarios, count);
    return this.selected > 0;
  }

  private evaluateTones(population: Candidates): void {
    const [{ rows }, { team }] = [population, this.layout];
    this.runOnGains('evaluateTones', population, {}, { team }, { ...this.eachGain(rows), count: rows, team });
  }

  private sumObjectives(population: Candidates, staysConverged: boolean): void {
    const { size, rows } = population;
    const items = { count: this.scenarios * size, work: rows, team: this.jobOf(population).team };
    this.run('objectives', population, items, {}, { mode: Number(staysConverged) });
  }

  fit(population: Candidates, staysConverged = false): void {
    this.run('fit', population, this.eachQuad(population, 2));
    this.evaluateTones(population);
    this.sumObjectives(population, staysConverged);
  }

  ascend(population: Candidates, ascent: Ascent, deadline: Deadline): Promise<void> {
    const { level, size, gains } = population;
    const { selected, tally, allTones } = this;
    const [job, buffers] = [this.jobOf(population), this.buffersOf(population)];
    const ascending = { level, size, gains, selected, tally, job, buffers, allTones: allTones.tones };
    return ascend(this.setting, ascending, ascent, deadline);
  }

  /** The prices on each tone and the budgets' multipliers, for the next kernel. */
  private price(one: Candidates): { prices: GPUBuffer; multipliers: GPUBuffer } {
    const { lane, layout } = this;
    const buffers = {
      prices: lane.take(layout.bytes(one.rows, layout.quads)),
      multipliers: lane.take(this.scenarios * layout.quads * VECTOR_BYTES),
    };
    this.runOnGains('tonePrices', one, buffers);
    this.run('budgetPrices', one, this.eachQuad(one), buffers);
    return { prices: this.briefly(buffers.prices), multipliers: this.briefly(buffers.multipliers) };
  }

  recombine(best: Candidates, others: Candidates, one: Candidates): void {
    const buffers = { ...this.price(best), best: best.state, source: others.state };
    this.run('recombine', one, this.eachRow(one.rows, others.size), buffers, { sourceSize: others.size });
  }

  mix(best: Candidates, others: Candidates, one: Candidates, { stiffness, steepest, lack }: Penalty): void {
    const { lane, scenarios } = this;
    const { users, quads } = this.layout;
    if (quads > MOST_MIXED_QUADS) throw new TooLarge(`the rates of ${users} users`, 0);
    const packed = new Float32Array(3 * stiffness.length);
    stiffness.forEach((value, i) => {
      const at = 3 * i - 2 * (i % users);
      [packed[at], packed[at + users], packed[at + 2 * users]] = [
        Math.min(value, MOST_STIFFNESS),
        steepest[i],
        lack[i],
      ];
    });
    const choices = others.size + 1;
    const own = {
      given: bufferOf(this.setting, packed),
      offers: lane.take(one.rows * choices * (quads + 1) * VECTOR_BYTES),
    };
    const buffers = { ...this.price(best), ...own, best: best.state, source: others.state };
    const seats = Math.min(teamOf(quads), WORKGROUP / teamOf(choices));
    const [tones, team] = [one.level.tones.length, teamOf(seats * choices)];
    const job = { sourceSize: others.size, seats, team };
    this.run('valueOffers', one, this.eachRow(one.rows * choices), buffers, job);
    // The tones go in turn, so a dispatch takes as many as keep its loops short.
    const turns = Math.ceil((seats * choices) / team) * 2 * (quads / seats + team + 2);
    const most = Math.ceil(SURE_LOOP_TURNS / 4 / turns);
    MIX_PASSES.forEach((share, mode) => {
      for (let place = 0; place < tones; place += most) {
        const count = Math.min(most, tones - place);
        const items = { ...this.eachRow(scenarios * count, choices), count: scenarios, team };
        this.run('chooseOffers', one, items, buffers, { ...job, share, mode, place, count });
      }
    });
    this.run('takeOffers', one, this.eachCell(one.rows), buffers, { ...job, mode: MIX_PASSES.length - 1 });
    lane.give(...Object.values(own));
  }

  escape(one: Candidates, into: Candidates, escapes: readonly Escape[]): void {
    const buffers = { source: one.state, escapes: this.briefly(bufferOf(this.setting, packEscapes(escapes))) };
    this.run('escape', into, this.eachRow(into.rows), buffers);
  }

  leap(population: Candidates, leap: Leap, count: number): void {
    const { lane, layout } = this;
    const moves = this.briefly(lane.take(layout.bytes(population.rows, 2 * layout.quads)));
    for (let i = 0; i < count; i++) {
      this.runOnGains('weighLeaps', population, { moves }, { mode: LEAPS.indexOf(leap) });
      this.runOnGains(
        'chooseLeap',
        population,
        { moves },
        { mode: LEAPS.indexOf(leap) },
        this.eachRow(population.rows),
      );
      this.evaluateTones(population);
    }
    this.sumObjectives(population, true);
  }

  amplify(one: Candidates): void {
    this.run('amplify', one, { ...this.eachQuad(one), count: this.scenarios });
  }

  refine(coarse: Candidates, fine: Candidates): void {
    const buffers = { source: coarse.state, level: this.levelOf(coarse.level).buffer };
    this.run('refine', fine, this.eachRow(fine.rows), buffers, { sourceTones: coarse.level.tones.length });
  }

  respond(one: Candidates, response: Response, times = 1, staysConverged = false): void {
    const { lane, layout } = this;
    const prices = this.briefly(lane.take(layout.bytes(one.rows, layout.quads)));
    for (let i = 0; i < times; i++) {
      this.runOnGains('tonePrices', one, { prices, multipliers: this.common.chosen });
      this.run('respond', one, this.eachQuad(one, NEWTON_PASSES), { prices }, { mode: RESPONSES.indexOf(response) });
      this.fit(one, staysConverged);
    }
  }

  async fillInTurn(one: Candidates, tolerance: number): Promise<boolean> {
    const { users, quads } = this.layout;
    const { work, team } = this.eachQuad(one, NEWTON_PASSES);
    const items = { count: this.scenarios, work: work / quads, team };
    for (let place = 0; place < users; place++) {
      this.runOnGains('listen', one, {}, { place }, this.eachRow(one.rows));
      this.run('respond', one, items, { prices: this.common.terms }, { mode: IN_TURN, place, tolerance });
    }
    const words = new Uint32Array(await this.downloadCandidates(one));
    return words.some((isConverged, i) => i % 2 === 1 && !isConverged);
  }

  /** An answer that comes after the wait has been given up is not used, since its memory may be another chunk's by then. */
  private download<T>(buffer: GPUBuffer, bytes: number, use: (data: ArrayBuffer) => T | Promise<T>): Promise<T> {
    let isWanted = true;
    const answer = this.queue.download(buffer, bytes, (data) => (isWanted ? use(data) : (undefined as T)));
    return this.queue.wait(answer, this.deadline).finally(() => (isWanted = false));
  }

  /** Reads `count` arrays that are [B, quad] as [B,N]. */
  private downloadUsers(buffer: GPUBuffer, count: number): Promise<Float32Array[]> {
    const { users, quads } = this.layout;
    return this.download(buffer, count * this.scenarios * quads * VECTOR_BYTES, (data) => {
      const padded = new Float32Array(data);
      return Array.from({ length: count }, (_, i) => {
        const values = new Float32Array(this.scenarios * users);
        for (let b = 0; b < this.scenarios; b++) {
          for (let n = 0; n < users; n++) values[b * users + n] = padded[(i * this.scenarios + b) * 4 * quads + n];
        }
        return values;
      });
    });
  }

  async rates(one: Candidates): Promise<Rates> {
    const sums = this.briefly(this.lane.take(4 * this.scenarios * this.layout.quads * VECTOR_BYTES));
    this.run('rates', one, this.eachQuad(one), { sums });
    const [nats, slope, spent, free] = await this.downloadUsers(sums, 4);
    return { nats, slope, spent, free };
  }

  /** The objective of each scenario's candidate, and whether it has converged, as pairs of 32 bits. */
  private downloadCandidates({ candidates }: Candidates): Promise<ArrayBuffer> {
    return this.download(candidates, 8 * this.scenarios, (data) => data.slice(0));
  }

  async objectives(one: Candidates): Promise<Float32Array> {
    return new Float32Array(await this.downloadCandidates(one)).filter((_, i) => i % 2 === 0);
  }

  async read(one: Candidates, room?: Float32Array): Promise<Reading> {
    const { scenarios } = this;
    const powerBytes = 4 * one.rows * this.layout.users;
    const reading = this.briefly(this.lane.take(powerBytes + 8 * scenarios));
    this.run('read', one, this.eachCell(one.rows), { reading });
    const power = room ?? new Float32Array(powerBytes / 4);
    return this.download(reading, powerBytes + 8 * scenarios, async (data) => {
      const converged = new Uint8Array(new Uint32Array(data, powerBytes, scenarios));
      const rounds = new Uint32Array(data.slice(powerBytes + 4 * scenarios));
      await copyMapped(this.queue.device, [new Uint8Array(data, 0, powerBytes)], power, this.setting.threads);
      return { power, converged, rounds };
    });
  }

  release(): void {
    this.lane.close();
  }
}

export async function loadChunk(
  queue: Queue,
  threads: number,
  upload: Upload,
  sample: Uint32Array,
  deadline: Deadline,
): Promise<Chunk> {
  const { scenarios, tones, users, maxSinr } = upload;
  const hearsItself = upload.planes.length === MOST_PLANES;
  queue.check();
  if (users > MOST_USERS) throw new TooLarge(`the gains of ${users} users on one tone`, 0);
  const layout = new Layout({ ...upload, isCapped: maxSinr > 0, hearsItself }, queue.tuning);
  const { quads, paths, tileShift, couplingBytes } = layout;
  const fitting = Math.floor(queue.tuning.bindingBytes / couplingBytes);
  if (fitting < scenarios) throw new TooLarge(`the couplings of ${users} users`, fitting);
  const toneTurns = Math.max(layout.widths.cross / quads, layout.held * (quads + 1));
  await requireLoops(queue, toneTurns, `the gains of ${users} users`, deadline);
  // A response passes over a member's tones in each iteration, and three times over half its team.
  const team = layout.sumTeam(tones);
  await requireLoops(queue, (MOST_ITERATIONS + 5) * (tones / team + 1.5 * team + 5), `${tones} tones`, deadline);

  const since = performance.now();
  const compiling = Object.entries(searchKernels(layout)).map(async ([name, from]) => [
    name,
    await queue.compile(from),
  ]);
  const kernels = Object.fromEntries(await queue.wait(Promise.all(compiling), deadline)) as Kernels;
  const compilingMs = performance.now() - since;
  const job = { scenarios, users, quads, paths, hearsItself: Number(hearsItself), tileShift, maxSinr };
  const lane = queue.pool.openLane();
  try {
    const setting = {
      queue,
      lane,
      kernels,
      layout,
      scenarios,
      threads,
      couplings: lane.take(scenarios * couplingBytes),
      job,
    };
    const gains = new Gains(setting, tones);
    const findings = await normalise(setting, gains, upload, sample, deadline);
    return new GpuChunk(setting, gains, { ...findings, waitedMs: compilingMs + findings.waitedMs }, deadline);
  } catch (error) {
    lane.close();
    throw error;
  }
}
