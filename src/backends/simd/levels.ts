import { maxSinrOf, type UserScales } from '../../model/scales.js';
import type { Batch, GainShape } from '../../model/types.js';
import type { Level, Terms } from '../backend.js';
import { MOST_SPAN, layoutOf, type Layout } from '../schedule.js';
import { passOverGains, type Window } from './gains.js';
import type { Machine } from './machine.js';
import type { Placed } from './records.js';
import { LINE_BYTES } from './memory.js';

/** A cap beyond this is out of float32's reach, and as good as none. */
const MOST_SINR = 1e19;
/** The vectors in kernels/candidate.h's Terms. */
const TERMS_VECTORS = 4;

/** The rows of kernels/cross.h that come before a block's columns, and before its paths. */
const BOUND_ROWS = 2;
const FACTOR_ROWS = 4;
const LINK_BYTES = 8;

/**
 * The most gains that are written out, by the span. At 16 they stay in a core's own cache, from where they come faster than
 * they could be built. Below that, a column is built once for each scenario that shares a vector, which pays later or never.
 */
export const MOST_WRITTEN_OUT: Record<number, number | undefined> = { 16: 2 ** 19, 8: 2 ** 22, 4: 2 ** 22 };

/** Whether a level of this shape keeps its gains as factors. */
function staysFactored({ tones, users, paths }: GainShape): boolean {
  return paths !== undefined && tones * users ** 2 > (MOST_WRITTEN_OUT[layoutOf(tones).span] ?? Infinity);
}

/** The numbers that a level of this shape holds for each tone. */
export function floatsPerTone(shape: GainShape): number {
  const { users, paths = 0 } = shape;
  return staysFactored(shape) ? FACTOR_ROWS * users + paths : (BOUND_ROWS + users) * users;
}

/** kernels/candidate.h's record of a level. */
export interface PlacedLevel extends Placed {
  groups: number;
  blocks: number;
}

/** The normalised gains and the terms of a chunk, in the kernels' layout, on all tones and on each level in use. */
export class Levels {
  readonly allTones: PlacedLevel;
  readonly isSuspect: boolean;
  /** [B]. */
  readonly selected: Float32Array;
  /** By their number of tones. */
  private readonly placed = new Map<number, PlacedLevel>();
  private readonly terms: Terms;
  private readonly links?: Placed;

  constructor(
    private readonly machine: Machine,
    private readonly batch: Batch,
    { unit, rateScale, exact }: UserScales,
  ) {
    const { stack } = machine;
    const { tones, users } = batch;
    const perUser = (): Float32Array => stack.float32(unit.length).fill(0);
    this.terms = {
      weight: perUser(),
      price: perUser(),
      allowance: perUser(),
      exact: stack.array(Uint8Array, unit.length).fill(0),
    };
    this.selected = stack.float32(batch.scenarios).fill(1);
    this.links = batch.paths ? { byteOffset: stack.reserve(LINK_BYTES * unit.length * users) } : undefined;
    const { span, blocks } = layoutOf(tones);
    const level = (this.allTones = this.place(tones, { span, blocks }));

    const scales = {
      unit: stack.adopt(Float64Array, unit),
      rateScale: stack.adopt(Float64Array, rateScale),
      exact: stack.adopt(Uint8Array, exact),
    };
    const normalise = ({ batch: own, firstRow, rows }: Window): void => {
      const job = { batch: own, level, ...scales, firstItem: firstRow / span };
      const items = batch.scenarios === 1 ? Math.ceil(rows / span) : level.groups * blocks;
      if (!batch.paths) return machine.run('Normalise', job, items, rows * users ** 2);
      const [peak, loudest] = [batch.paths, users].map((count) => stack.float64(batch.scenarios * count));
      const links = { batch: own, level, unit: scales.unit, peak, loudest };
      machine.run('ScaleLinks', links, batch.scenarios);
      const records = { scales: machine.record('Normalise', job), links: machine.record('ScaleLinks', links) };
      machine.run('NormaliseFactors', records, items, 8 * rows * floatsPerTone(batch));
    };
    this.isSuspect = passOverGains(machine, batch, normalise, true);
  }

  private place(tones: number, { span, blocks }: Layout): PlacedLevel {
    const { machine, selected } = this;
    const { scenarios, users, paths, selfGain } = this.batch;
    const shape = { scenarios, tones, users, paths };
    const blockVectors = floatsPerTone(shape);
    const groups = Math.ceil((scenarios * span) / MOST_SPAN);
    const maxSinr = maxSinrOf(this.batch);
    const vectors = (count: number): Placed => ({ byteOffset: machine.stack.reserve(count * LINE_BYTES) });
    const { byteOffset } = machine.record('Level', {
      scenarios,
      users,
      tones,
      span,
      blocks,
      groups,
      selected,
      maxSinr: maxSinr < MOST_SINR ? maxSinr : Infinity,
      gains: vectors(groups * blocks * blockVectors),
      blockVectors,
      isFactored: Number(staysFactored(shape)),
      hasDiagonal: Number(selfGain !== undefined),
      links: this.links,
      terms: vectors(groups * users * TERMS_VECTORS),
    });
    const level = { byteOffset, groups, blocks };
    this.placed.set(tones, level);
    return level;
  }

  /** A coarse level's gains are copied when it is first asked for, and then stay as long as the chunk. */
  of(level: Level): PlacedLevel {
    const { machine, allTones } = this;
    const known = this.placed.get(level.tones.length);
    if (known) return known;
    const own = this.place(level.tones.length, level);
    const items = own.groups * own.blocks;
    const tones = machine.stack.adopt(Uint32Array, level.tones);
    machine.run('Thin', { allTones, level: own, tones }, items, items * MOST_SPAN * this.batch.users ** 2);
    machine.run('SetTerms', { level: own, ...this.terms }, own.groups);
    return own;
  }

  widen(given: Float32Array): void {
    const { machine } = this;
    machine.stack.scoped(() => {
      const factors = machine.stack.adopt(Float32Array, given);
      for (const level of this.placed.values()) {
        const items = level.groups * level.blocks;
        machine.run('Widen', { level, factors }, items, items * MOST_SPAN * this.batch.users ** 2);
      }
    });
  }

  setTerms(given: Terms): void {
    const { terms } = this;
    for (const name of ['weight', 'price', 'allowance', 'exact'] as const) this.machine.copy(given[name], terms[name]);
    for (const level of this.placed.values()) this.machine.run('SetTerms', { level, ...terms }, level.groups);
  }
}
