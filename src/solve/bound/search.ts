// Branch and bound on one tone. It takes the boxes best first. Once its memory is full it dives: it takes the best few,
// proves depth first that they are below a level between their bounds and the best value, and puts them back with that.
import { ABREAST, AT, BOX_NUMBERS, type Boxes } from '../../backends/simd/boxes.js';
import type { Stack } from '../../backends/simd/memory.js';
import { ABOVE, BELOW, BOUND, Frontier, NOTES, PLACE } from './frontier.js';
import { boundAlone, type Terms, type Tone } from './tone.js';

/** A local search costs about three visits, and follows one in this many, from the first that can fill the vectors. */
const [VISITS_PER_ASCENT, FIRST_ASCENT] = [32, 4];
/**
 * A dive takes this many boxes. Its depth is steered so that to dive into every box would take this many times the
 * nodes spent so far. Shallower dives repeat more work, and deeper ones leave the bound standing for longer.
 */
const [DIVE_BOXES, DIVE_GROWTH] = [64, 8];
const [FIRST_DEPTH, DEPTH_STEP] = [0.1, 1.15];
/** As in kernels/bound-tighten.c: a derived limit is moved outward by far more than its rounding. */
const UP = 1 + 1e-12;
/** An interval is empty only if its ends are crossed by more than this share. */
const CROSSED = 1 + 1e-9;

export interface Start {
  tone: Tone;
  terms: Terms;
  /** Where the relaxation begins. */
  start: Float64Array;
  /** The search ends when its bound is this close to its best value. */
  slack: number;
  /** Whether it looks for better points itself. They heed no floors or shared budgets. */
  findsPoints: boolean;
}

interface Dive {
  /** The boxes that it began with, highest first, whose slots are kept. */
  roots: number[];
  /** The boxes that it has yet to divide. A root is there as its complement. */
  pending: number[];
  /** What it is to prove, and the highest bound that it has left. */
  level: number;
  pruned: number;
  /** The nodes that were spent before it. */
  began: number;
}

/** Writes the whole tone as a box. One of its best points has no user that sends power which brings it nothing. */
function writeWholeTone({ tone, terms, start }: Start, into: Float64Array): void {
  const { users, noise, least, most, floor, cap } = tone;
  for (let n = 0; n < users; n++) {
    const isFrugal = terms.price[n] >= 0;
    const isUseless = isFrugal && floor[n] === 0 && terms.weight[n] === 0;
    const sinrHigh = Math.min((UP * most[n]) / noise[n], isFrugal && least[n] === 0 ? cap : Infinity);
    into.set([floor[n], sinrHigh, least[n], isUseless ? least[n] : most[n], start[n], NaN], BOX_NUMBERS * n);
  }
}

export class Search {
  nodes = 0;
  /** The best powers that were offered or found, and their value. */
  readonly best: Float64Array;
  value = -Infinity;
  private readonly frontier: Frontier;
  /** The highest bound of any part that has been pruned or cut off. */
  private pruned = -Infinity;
  private dive?: Dive;
  /** How far below the highest bound a dive's level lies. */
  private depth = 0;
  private visits = 0;
  /** The boxes that are queued for the next visit, and their parents' bounds. */
  private count = 0;
  private readonly known = new Float64Array(ABREAST);

  constructor(
    private readonly boxes: Boxes,
    stack: Stack,
    private readonly given: Start,
  ) {
    this.frontier = new Frontier(boxes.slots.length / boxes.width, stack);
    this.best = given.start.slice();
  }

  offer(power: Float64Array, value: number): void {
    if (!(value > this.value)) return;
    this.value = value;
    this.best.set(power);
  }

  isDone(): boolean {
    return this.frontier.size === 0 && !this.dive;
  }

  bound(): number {
    const { frontier, dive } = this;
    const diving = dive ? frontier.notes[NOTES * dive.roots[0] + BOUND] : -Infinity;
    return Math.max(this.value, this.pruned, frontier.highest(), diving);
  }

  /** Deals the open boxes into parts, and drops all but one. */
  keepPart(part: number, parts: number): void {
    this.frontier.keepPart(part, parts);
  }

  /** Visits the whole tone if that is still to do, and goes on until it is done or has spent `nodes`. */
  runTo(nodes: number): void {
    if (this.nodes === 0) {
      const { slots } = this.boxes;
      writeWholeTone(this.given, slots);
      this.queue(0, 0, slots[0], slots[1], boundAlone(this.given.tone, this.given.terms));
      this.visit();
    }
    while (!this.isDone() && this.nodes < nodes) this.expand();
  }

  /** What a box must exceed to stay open. */
  private level(): number {
    const enough = this.value + this.given.slack;
    return this.dive && this.dive.level > enough ? this.dive.level : enough;
  }

  private prune(bound: number): void {
    if (this.dive) this.dive.pruned = Math.max(this.dive.pruned, bound);
    else this.pruned = Math.max(this.pruned, bound);
  }

  /** Queues a slot's box with one of its intervals narrowed. */
  private queue(slot: number, place: number, low: number, high: number, known: number): void {
    const { visit } = this.boxes;
    const i = this.count++;
    visit[AT.from + i] = slot;
    visit[AT.place + i] = place;
    visit[AT.low + i] = low;
    visit[AT.high + i] = high;
    this.known[i] = known;
  }

  /** Queues those of a box's two children that are not empty. */
  private divide(slot: number): void {
    const { notes } = this.frontier;
    const { slots, width } = this.boxes;
    const at = NOTES * slot;
    const place = notes[at + PLACE] | 0;
    const low = slots[slot * width + place];
    const high = slots[slot * width + place + 1];
    const below = notes[at + BELOW] < high ? notes[at + BELOW] : high;
    const above = notes[at + ABOVE] > low ? notes[at + ABOVE] : low;
    if (!(low > below * CROSSED)) this.queue(slot, place, low, below, notes[at + BOUND]);
    if (!(above > high * CROSSED)) this.queue(slot, place, above, high, notes[at + BOUND]);
  }

  /** Visits the children of the next few boxes. */
  private expand(): void {
    const { frontier } = this;
    const isFull = frontier.size > 0.75 * frontier.slots;
    if (!this.dive && isFull && frontier.highest() > this.level()) this.beginDive();
    const { dive } = this;
    const level = this.level();
    while (this.count + 2 <= ABREAST && (dive ? dive.pending.length : frontier.size) > 0) {
      const next = dive ? dive.pending.pop()! : frontier.pop();
      const slot = next < 0 ? ~next : next;
      const bound = frontier.notes[NOTES * slot + BOUND];
      if (bound <= level) this.prune(bound);
      else this.divide(slot);
      if (next > 0) frontier.freeSlot(slot);
    }
    if (this.count > 0) this.visit();
    if (dive?.pending.length === 0) this.endDive(dive);
  }

  /** Bounds the queued boxes, and prunes or keeps each. */
  private visit(): void {
    const { boxes, frontier, count, known } = this;
    const { visit } = boxes;
    const level = this.level();
    for (let i = 0; i < count; i++) visit[AT.into + i] = frontier.takeSlot();
    boxes.bound(count, level);
    this.count = 0;
    this.nodes += count;
    let isAnyOpen = false;
    let isAnyBetter = false;
    for (let i = 0; i < count; i++) {
      const slot = visit[AT.into + i] | 0;
      const bound = visit[AT.bound + i] < known[i] ? visit[AT.bound + i] : known[i];
      // What a split cuts off is worth `level` at most.
      this.prune(bound > level ? level : bound);
      if (bound > level) {
        this.keep(i, slot, bound);
        isAnyOpen = true;
        if (visit[AT.value + i] > this.value) isAnyBetter = true;
      } else frontier.freeSlot(slot);
    }
    if (!isAnyOpen || !this.given.findsPoints) return;
    if (++this.visits % VISITS_PER_ASCENT === FIRST_ASCENT || isAnyBetter) this.findPoints(count);
  }

  /** Keeps the i-th box of the visit open. With no room left even for a dive, it keeps its bound for good. */
  private keep(i: number, slot: number, bound: number): void {
    if (slot === 0) return void (this.pruned = Math.max(this.pruned, bound));
    const { visit } = this.boxes;
    const { notes } = this.frontier;
    const at = NOTES * slot;
    // A box in which a user has become loud is bounded again as it is.
    const isRaised = visit[AT.isRaised + i] > 0;
    notes[at + BOUND] = bound;
    notes[at + PLACE] = visit[AT.splitPlace + i];
    notes[at + BELOW] = isRaised ? Infinity : visit[AT.below + i];
    notes[at + ABOVE] = isRaised ? Infinity : visit[AT.above + i];
    if (this.dive) this.dive.pending.push(slot);
    else this.frontier.push(slot);
  }

  /** Tries the iterates of the last visit as they are, and then where local search leads from them. */
  private findPoints(count: number): void {
    const { boxes } = this;
    for (const climbs of [false, true]) {
      boxes.ascend(count, climbs);
      const best = boxes.bestOf(count);
      if (boxes.values[best] > this.value) this.offer(boxes.pointAt(best), boxes.values[best]);
    }
  }

  private beginDive(): void {
    const { frontier } = this;
    const gap = frontier.highest() - this.value;
    this.depth = Math.min(gap, this.depth || FIRST_DEPTH * gap);
    const level = frontier.highest() - this.depth;
    const roots = [frontier.pop()];
    while (roots.length < DIVE_BOXES && frontier.highest() > level) roots.push(frontier.pop());
    this.dive = { roots, pending: roots.map((slot) => ~slot), level, pruned: -Infinity, began: this.nodes };
  }

  private endDive({ roots, pruned, began }: Dive): void {
    const { frontier, nodes } = this;
    const wasCheap = (nodes - began) * frontier.slots < DIVE_GROWTH * nodes * roots.length;
    this.depth *= wasCheap ? DEPTH_STEP : 1 / DEPTH_STEP;
    for (const slot of roots.reverse()) {
      frontier.notes[NOTES * slot + BOUND] = Math.min(frontier.notes[NOTES * slot + BOUND], pruned);
      frontier.push(slot);
    }
    this.dive = undefined;
  }
}
