// Branch and bound on one tone.
import type { Stop } from '../problem/stop.js';
import { ascend } from './ascent.js';
import { Box } from './box.js';
import { Split } from './branch.js';
import { Floors } from './floors.js';
import { Frontier } from './frontier.js';
import { Relaxation } from './relaxation.js';
import { boundAlone, type Terms, type Tone, valueOf } from './tone.js';

/** Plain data, as is a `ToneOutcome`. */
export interface ToneSearch {
  tone: Tone;
  terms: Terms;
  /** The best powers known. */
  start: Float64Array;
  /** The search ends when its bound is this close to its best value, or after this many nodes. */
  slack: number;
  mostNodes: number;
}

export interface ToneOutcome {
  bound: number;
  /** The best powers found, and their value, which is -Infinity if they are not feasible. */
  power: Float64Array;
  value: number;
  nodes: number;
}

/** A local search costs about three nodes, and starts from one node in this many. */
const NODES_PER_ASCENT = 16;
/** Nodes times users² between looks at the clock, which is about a millisecond. */
const WORK_PER_SLICE = 2 ** 15;
/** The best powers clear the floors by this share, so that no rounding takes them below. */
const FLOOR_CLEARANCE = 1e-6;
/** A box's record ends with the four numbers of its split. */
const SPLIT_NUMBERS = 4;

/** The memory for searches of tones with a given number of users, one at a time. */
export class Tree {
  private readonly box: Box;
  private readonly relaxation: Relaxation;
  private readonly split: Split;
  private readonly frontier: Frontier;
  private readonly trial: Float64Array;
  private search!: ToneSearch;
  private outcome!: ToneOutcome;
  private floors?: Floors;
  /** The highest bound of any part that has been pruned or cut off. */
  private pruned = -Infinity;

  constructor(users: number, mostOpenBoxes?: number) {
    this.box = new Box(users);
    this.relaxation = new Relaxation(this.box);
    this.split = new Split(this.box, this.relaxation);
    this.frontier = new Frontier(this.box.stored.length + SPLIT_NUMBERS, mostOpenBoxes);
    this.trial = new Float64Array(users);
  }

  /** The bound holds whenever it stops. `onSlice` hears how far it has come. */
  async run(search: ToneSearch, stop: Stop, onSlice?: (soFar: ToneOutcome) => void): Promise<ToneOutcome> {
    const { tone, terms, start, mostNodes } = (this.search = search);
    const { frontier } = this;
    const outcome = (this.outcome = {
      bound: boundAlone(tone, terms),
      power: start.slice(),
      value: -Infinity,
      nodes: 0,
    });
    const isConstrained = tone.shared.length > 0 || tone.floor.some(Boolean);
    const floor = tone.floor.map((sinr) => Math.min(tone.cap, sinr * (1 + FLOOR_CLEARANCE)));
    this.floors = isConstrained ? new Floors(tone, floor) : undefined;
    this.pruned = -Infinity;
    frontier.clear();
    this.trial.set(start);
    this.tryAndAscend();
    this.box.reset(tone, terms, start);
    this.visit(outcome.bound);
    for (;;) {
      const end = Math.min(mostNodes, outcome.nodes + Math.ceil(WORK_PER_SLICE / tone.users ** 2));
      while (outcome.nodes < end && !frontier.isEmpty) this.expand();
      outcome.bound = Math.max(outcome.value, this.pruned, frontier.highest());
      if (frontier.isEmpty || outcome.nodes >= mostNodes || stop.reason()) return outcome;
      onSlice?.(outcome);
      await stop.breathe();
    }
  }

  /** Visits the children of the most promising box. */
  private expand(): void {
    const { frontier } = this;
    const { stored } = this.box;
    const slot = frontier.pop();
    const bound = frontier.boundOf(slot);
    const first = slot * frontier.width;
    const end = first + stored.length;
    if (bound <= this.outcome.value + this.search.slack) this.pruned = Math.max(this.pruned, bound);
    else {
      for (let child = 0; child < 2; child++) {
        const { records } = frontier;
        for (let i = 0; i < stored.length; i++) stored[i] = records[first + i];
        const lowAt = records[end];
        const highAt = records[end + 1];
        if (child === 0) stored[highAt] = Math.min(stored[highAt], records[end + 2]);
        else stored[lowAt] = Math.max(stored[lowAt], records[end + 3]);
        if (stored[lowAt] <= stored[highAt] * (1 + 1e-9)) this.visit(bound);
      }
    }
    frontier.release(slot);
  }

  /** Bounds the box, and prunes it or leaves it in the frontier. */
  private visit(known: number): void {
    const { box, relaxation, split, outcome, frontier } = this;
    const { tone, terms, slack } = this.search;
    const enough = outcome.value + slack;
    let bound = known;
    do {
      outcome.nodes++;
      if (!box.tighten(tone, terms)) return;
      const own = relaxation.bound(tone, terms, enough);
      if (own < bound) bound = own;
      // What `split` cuts off is worth `enough` at most.
      this.pruned = Math.max(this.pruned, Math.min(bound, enough));
      if (bound <= enough) return;
    } while (split.raiseQuiet(terms, relaxation.last - enough));

    split.choose(tone, terms, relaxation.last - enough);
    const first = frontier.push(bound) * frontier.width;
    const { records } = frontier;
    const { stored } = box;
    for (let i = 0; i < stored.length; i++) records[first + i] = stored[i];
    records[first + stored.length] = split.lowAt;
    records[first + stored.length + 1] = split.highAt;
    records[first + stored.length + 2] = split.below;
    records[first + stored.length + 3] = split.above;

    if (split.value > outcome.value || outcome.nodes % NODES_PER_ASCENT === 0) {
      for (let n = 0; n < tone.users; n++) {
        this.trial[n] = box.powerLow[n] > 0 ? Math.max(tone.least[n], Math.min(tone.most[n], box.power[n])) : 0;
      }
      this.tryAndAscend();
    }
  }

  private tryAndAscend(): void {
    const { tone, terms } = this.search;
    this.keepIfBetter();
    ascend(tone, terms, this.trial);
    this.keepIfBetter();
  }

  private keepIfBetter(): void {
    const { trial, outcome } = this;
    if (this.floors && !this.floors.restore(trial)) return;
    const value = valueOf(this.search.tone, this.search.terms, trial);
    if (!(value > outcome.value)) return;
    outcome.value = value;
    outcome.power.set(trial);
  }
}
