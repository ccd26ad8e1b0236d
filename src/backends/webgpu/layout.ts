// The sizes of things on the device. shaders/shared/job.wgsl describes the layout.
import type { GainShape } from '../../model/types.js';
import type { Level } from '../backend.js';
import { type Tuning, WORKGROUP } from './tuning.js';

export const VECTOR_BYTES = 16;

/** Among the logarithms of factored gains. No sum of those of float64 values makes up for it. */
export const LOG_OF_ZERO = -1e6;

/** A member of the largest team has a bit of one word for each quad that it holds. */
export const MOST_USERS = 4 * 32 * WORKGROUP;

/** A whole block of the schedule. */
const TILE_SHIFT = 4;

/** From this size a team's own quads make a run of 64 bytes, so rows need not be interleaved. */
const LEAST_UNTILED_TEAM = 4;

/** An estimate: users take this many steps, one after another, in the time that a round's two dispatches cost a GPU. */
const STEPS_IN_DISPATCH = 32;

/** Counted: prices, offers and the buffers of released populations add this much to the candidates. */
const WITH_SCRATCH = 1.4;

/** The smallest team, a power of two, with this many members. None is larger than a workgroup. */
export function teamOf(members: number): number {
  return Math.min(WORKGROUP, 1 << (32 - Math.clz32(Math.ceil(members) - 1)));
}

export type Shaping = Pick<Tuning, 'mostHeld' | 'tonesPerMember' | 'subgroupSize'>;

/** What the kernels need to know of a problem. */
export interface Form extends Pick<GainShape, 'users' | 'paths'> {
  isCapped?: boolean;
  hearsItself?: boolean;
}

/** What follows from a problem's form. */
export class Layout {
  readonly users: number;
  /** 0 for dense gains. */
  readonly paths: number;
  readonly isCapped: boolean;
  readonly hearsItself: boolean;
  readonly quads: number;
  /** The invocations that visit a pair together, and the quads that each holds. */
  readonly team: number;
  readonly held: number;
  readonly isTeamInSubgroup: boolean;
  readonly tileShift: number;
  /** The vectors in a row of each kind of buffer. */
  readonly widths: { cross: number; bounds: number; state: number };
  /** Of one scenario's factored gains. */
  readonly couplingBytes: number;

  constructor(
    { users, paths = 0, isCapped = false, hearsItself = false }: Form,
    private readonly tuning: Shaping,
  ) {
    [this.users, this.paths, this.isCapped, this.hearsItself] = [users, paths, isCapped, hearsItself];
    const quads = (this.quads = Math.ceil(users / 4));
    this.team = teamOf(quads / tuning.mostHeld);
    this.held = Math.ceil(quads / this.team);
    this.isTeamInSubgroup = this.team <= tuning.subgroupSize;
    this.tileShift = this.team < LEAST_UNTILED_TEAM ? TILE_SHIFT : 0;
    this.widths = {
      cross: paths ? Math.ceil(paths / 4) : users * quads,
      bounds: (paths ? 3 + Number(hearsItself) : 2) * quads,
      state: (isCapped ? 4 : 3) * quads + 1,
    };
    this.couplingBytes = paths && 2 * users * quads * VECTOR_BYTES;
  }

  /**
   * The invocations that a candidate would have in one workgroup, and the passes in which they would visit its pairs.
   * `passes` is 0 if a round had better spread over several workgroups.
   */
  seating({ span, blocks }: Pick<Level, 'span' | 'blocks'>): { seats: number; passes: number } {
    const wanted = Math.ceil((span * blocks) / 2) * this.team;
    const passes = Math.ceil(wanted / WORKGROUP);
    return { seats: teamOf(wanted), passes: passes === 1 || passes * this.users <= STEPS_IN_DISPATCH ? passes : 0 };
  }

  /** The parts of `rows` rows, with those that fill up the last tile. */
  cells(rows: number, parts: number): number {
    const tile = 2 ** this.tileShift;
    return Math.ceil(rows / tile) * tile * parts;
  }

  bytes(rows: number, width: number): number {
    return this.cells(rows, width) * VECTOR_BYTES;
  }

  /** The most rows that fit in so many bytes. */
  rowsIn(bytes: number, width: number): number {
    return Math.floor(bytes / this.bytes(1, width)) * 2 ** this.tileShift;
  }

  /** At least 1. */
  scenariosIn(bytes: number, tones: number, candidateTones: number): number {
    const { cross, bounds, state } = this.widths;
    const vectors = tones * (cross + bounds) + candidateTones * state;
    return Math.max(1, Math.floor(bytes / (VECTOR_BYTES * vectors + this.couplingBytes)));
  }

  /** The invocations that share a sum over this many tones. */
  sumTeam(tones: number): number {
    return teamOf(tones / this.tuning.tonesPerMember);
  }

  /** The work of one step for every user on one tone, in gains passed over. A step's own arithmetic is worth eight. */
  get toneWork(): number {
    return this.users * (this.users + 8);
  }
}

/** What a round moves for one tone of one candidate: each gain or path once, and eight numbers for each user. */
export function roundBytes({ users, paths }: Form): number {
  const quads = Math.ceil(users / 4);
  return VECTOR_BYTES * (8 * quads + (paths ? Math.ceil(paths / 4) : users * quads));
}

/** As many scenarios as fit in so many bytes, and at least 1. A population of them may yet be TooLarge for a binding. */
export function scenariosIn(
  bytes: number,
  shaping: Shaping,
  shape: GainShape & { maxBitsPerTone?: number },
  candidateTones: number,
): number {
  const layout = new Layout({ ...shape, isCapped: shape.maxBitsPerTone !== Infinity }, shaping);
  return layout.scenariosIn(bytes, shape.tones, WITH_SCRATCH * candidateTones);
}
