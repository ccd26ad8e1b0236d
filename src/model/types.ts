import type { Settings } from './settings.js';

export type FloatArray = Float32Array | Float64Array;

/** Numbers in C order (the last axis varies fastest), as NumPy keeps them. */
export interface Tensor {
  shape: readonly number[];
  data: ArrayLike<number>;
}

/** Gains that are solved from their `factors` until `data` is read or set, which writes them out and removes those. */
export interface GainView extends Tensor {
  factors?: Pick<Problem, 'pathGain' | 'pathIndex' | 'coupling'>;
}

/** The CRC-32 that an archive states for a header and the bytes after it, which lie `from` one offset `to` another. */
export interface Checksum {
  /** Differs each time that a file is opened. */
  id: number;
  /** Names the file and the member in an error. */
  label: string;
  from: number;
  to: number;
  headerCrc: number;
  crc: number;
}

/** The CRC-32 of some of the bytes that a checksum covers. */
export type PartialSum = Pick<Checksum, 'id' | 'from' | 'to' | 'crc'>;

/** Little-endian floats in C order that stay in an open file, and are read a chunk at a time. Node only. */
export interface FileArray {
  shape: readonly number[];
  precision: 'float32' | 'float64';
  fd: number;
  byteOffset: number;
  /** Set by `openProblem` on a large member of an .npz file. A solve tests it before it resolves. */
  checksum?: Checksum;
}

export type NestedArray = ArrayLike<number> | readonly NestedArray[];
export type ArrayInput = number | NestedArray | Tensor | FileArray;

/** One scenario or a batch of B scenarios, each of K tones and N users. Arrays broadcast as in NumPy. */
export interface Problem {
  /** Linear power gain, [B,K,N,N], [K,N,N] or [N,N], indexed [..., receiver, transmitter]. */
  gain?: ArrayInput;
  /** Factored gains, in place of `gain`, which is then coupling[b,n,m] · pathGain[b,k,pathIndex[b,n,m]]. [B,K,P]. */
  pathGain?: ArrayInput;
  /** The path from each transmitter to each receiver, counted from 0, [B,N,N]. */
  pathIndex?: ArrayInput;
  /** [B,N,N]. Default 1. */
  coupling?: ArrayInput;
  /** The gain by which a user's own power adds to its interference, [B,K,N]. Default 0. */
  selfGain?: ArrayInput;
  /** Watts per tone, [B,K,N]. */
  noise: ArrayInput;
  /** Watts per user, [B,N]. It may be left out, or be Infinity, for users that a shared budget or a limit holds. */
  budget?: ArrayInput;
  /** Users with the same number g, from 1 on, share the g-th `groupBudget`. [B,N]. Default 0, no group. */
  budgetGroup?: ArrayInput;
  /** Watts per group, [B,G]. */
  groupBudget?: ArrayInput;
  /** [B,L,N] and [B,L]: each row l keeps Σₙ limitGain[l,n] · (user n's watts) at or under limit[l]. */
  limitGain?: ArrayInput;
  limit?: ArrayInput;
  /** The watts that a user draws for each that it sends, [B,N]. Default 1. Only `energy-efficiency` heeds it. */
  amplifierInefficiency?: ArrayInput;
  /** The watts that a scenario draws whatever it sends, [B]. `energy-efficiency` needs it. */
  circuitPower?: ArrayInput;
  /** Watts per tone, [B,K,N]. Default Infinity. */
  mask?: ArrayInput;
  /** Watts per tone, [B,K,N]: what power back-off leaves of the mask. Only the algorithm `back-off` heeds it. */
  backOffMask?: ArrayInput;
  /** [B,N]. Default 1. */
  weight?: ArrayInput;
  /** The SNR gap. Default 0. */
  gapDb?: number;
  /** The least bits per symbol that each user must get, [B,N]. Default 0. */
  minBits?: ArrayInput;
  /** What `minBits` mean, unless the setting of this name says otherwise. */
  minRateMode?: MinRateMode;
  /** What a binder file states. A call's own options come first. */
  settings?: Partial<Pick<Settings, 'goal' | 'effort'>>;
  /** The most bits that a modem loads on one tone. Default Infinity. */
  maxBitsPerTone?: number;
  /** The highest rate of each user, in bits per symbol, [B,N]. Bits beyond it do not count. Default Infinity. */
  ceilingBits?: ArrayInput;
  /** 1 for a user that is not controlled: it sends exactly its mask, whatever its budget. [B,N]. Default 0. */
  fixed?: ArrayInput;
  /** Users with the same positive number are vectored together, [B,N]. Default 0, no group. */
  vectoringGroup?: ArrayInput;
  /** How far crosstalk falls inside a vectoring group. */
  cancellationDb?: number;
  /** A name for each user, for tables and plots. */
  names?: readonly string[];
  /** The frequency of each tone, for plots. */
  frequencyHz?: ArrayLike<number>;
  /** The width of a tone, which turns watts per tone into a spectral density. */
  toneSpacingHz?: number;
  /** Symbols per second, which turns bits per symbol into a rate. */
  symbolRateHz?: number;
}

export interface Shape {
  scenarios: number;
  tones: number;
  users: number;
}

export interface GainShape extends Shape {
  /** The P of factored gains. It is absent if they are dense. */
  paths?: number;
}

/** Consecutive scenarios of a problem with every array at its full shape and vectoring applied. Read-only. */
export interface Batch extends GainShape {
  /** Where these scenarios begin in the whole problem, for messages. */
  first: number;
  /** [B,K,P], or dense gains. Read them through gains.ts. */
  pathGain: FloatArray;
  /** [B,N,N]. Both are absent if the gains are dense. */
  pathIndex?: Float64Array;
  coupling?: Float64Array;
  /** [B,K,N]. It is absent if the problem has none. */
  selfGain?: Float64Array;
  noise: Float64Array;
  mask: Float64Array;
  /** A fixed user's budget is the sum of its mask, and nobody else's is above what the limits allow it alone. */
  budget: Float64Array;
  /** [B,L,N] and [B,L], or absent. Read them through limits.ts. */
  limitGain?: Float64Array;
  limit?: Float64Array;
  /** So many of those rows, from the first on, are the shared budgets of the groups in `budgetGroup`, [B,N]. */
  groups?: number;
  budgetGroup?: Float64Array;
  amplifierInefficiency?: Float64Array;
  circuitPower?: Float64Array;
  weight: Float64Array;
  minBits: Float64Array;
  /** [B,N]. It is absent if the problem has none. */
  ceilingBits?: Float64Array;
  fixed: Float64Array;
  /** Linear. */
  gap: number;
  maxBitsPerTone: number;
}

export type MinRateMode = 'hold' | 'floor';
export type BudgetMode = 'at-most' | 'exact';

/** Why the solver stopped on a scenario. Every status but `invalid` comes with feasible powers. */
export type Status = 'converged' | 'round-limit' | 'deadline' | 'aborted' | 'targets-missed' | 'invalid';

/** What was found for consecutive scenarios. Arrays are flat, in C order. */
export interface Solution extends Shape {
  /** Watts, [B,K,N]. */
  power: Float64Array;
  /** Bits per symbol, [B,N]. */
  bits: Float64Array;
  /** The weighted sum of `bits`, [B]. */
  objective: Float64Array;
  /** The goal's own value, [B]: weighted bits, the lowest bits, their geometric mean, watts, dB of margin, or bits per watt. */
  goalValue: Float64Array;
  /** With `certify`: no feasible powers give a higher `goalValue`, [B]. */
  upperBound?: Float64Array;
  /** With `certify`: 1 where it is proved that no feasible powers meet all `minBits`, [B]. */
  targetsImpossible?: Uint32Array;
  status: Status[];
  /** Rounds run on each scenario, or a rival algorithm's iterations, [B]. */
  rounds: Uint32Array;
  /** Bits per symbol by which each user misses its `minBits`, [B,N]. */
  shortfall: Float64Array;
  /** Bits per symbol that a user held at its minimum has less than it would without minimum rates, [B,N]. */
  heldBack: Float64Array;
}
