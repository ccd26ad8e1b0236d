// Spends the power that rounding down has freed on whole bits. This chooses who is offered a bit on which tone, for every
// host. At an optimum, the tone that lost most by rounding has the cheapest bit.
import type { FloatArray } from '../model/types.js';
import type { Claims } from './claims.js';

/** One scenario in whole bits, after rounding down. */
export interface Rounded {
  /** 2 to the power of the bits lost by rounding, or 0 where a user can never take a bit, [K,N]. */
  lost: FloatArray;
  /** Bits per symbol, [N]. */
  rate: Float64Array;
  /** Places in a [K,N] array. It has room for one for each user at least. */
  offers: Uint32Array;
  /** Adds a bit at each of the first `count` offers in turn, and marks those `REFUSED` that some user cannot afford. */
  tryAdding(count: number): void;
  /** Writes the least watts that carry the bits, [K,N]. */
  writeTo(power: Float64Array): void;
}

export const REFUSED = 0xffffffff;

/** A bit of loss is divided into this many steps. Four times as many gain 0.01% of the rate at most. */
const STEPS = 64;
const NO_STEP = 2 ** 29;

/** For each user, a ring of the places that may still take a bit, in the order of their steps. */
class Queues {
  readonly length: Int32Array;
  private readonly head: Int32Array;
  private readonly places: Uint32Array;
  /** At each place: 0 for the greatest loss, and STEPS more for each bit that it has taken. */
  private readonly steps: Int32Array;
  private readonly tones: number;

  constructor(lost: FloatArray, users: number) {
    const tones = (this.tones = lost.length / users);
    [this.length, this.head] = [new Int32Array(users), new Int32Array(users)];
    const [places, steps] = [new Uint32Array(lost.length), new Int32Array(lost.length)];
    [this.places, this.steps] = [places, steps];
    // A counting sort.
    const starts = new Int32Array(STEPS + 1);
    for (let n = 0; n < users; n++) {
      starts.fill(0);
      for (let i = n; i < lost.length; i += users) {
        steps[i] = Math.max(0, Math.min(STEPS - 1, (2 - lost[i]) * STEPS));
        if (lost[i] > 0) starts[steps[i] + 1]++;
      }
      for (let step = 0; step < STEPS; step++) starts[step + 1] += starts[step];
      for (let i = n; i < lost.length; i += users) if (lost[i] > 0) places[n * tones + starts[steps[i]]++] = i;
      this.length[n] = starts[STEPS];
    }
  }

  nextStep(n: number): number {
    return this.length[n] > 0 ? this.steps[this.places[n * this.tones + this.head[n]]] : NO_STEP;
  }

  take(n: number): number {
    const head = this.head[n];
    this.head[n] = head + 1 < this.tones ? head + 1 : 0;
    this.length[n]--;
    return this.places[n * this.tones + head];
  }

  putBack(n: number, place: number): void {
    this.steps[place] += STEPS;
    const end = this.head[n] + this.length[n]++;
    this.places[n * this.tones + (end < this.tones ? end : end - this.tones)] = place;
  }
}

/** How strong user n's claim to the next bit is. Targets come first, then what the goal counts, then the others. */
function claimOf(claims: Claims, n: number, rate: number): number {
  if (rate < claims.target[n]) return claims.isHopeless[n] ? 2 : 3;
  if (claims.savesPower || rate >= (claims.ceiling?.[n] ?? Infinity)) return -Infinity;
  return claims.isFair ? -rate : Number(claims.weight[n] > 0);
}

/** How many bits user n can take before its claim weakens. */
function roomOf(claims: Claims, n: number, rate: number): number {
  if (rate < claims.target[n]) return Math.ceil(claims.target[n] - rate);
  return claims.isFair ? 1 : Math.ceil((claims.ceiling?.[n] ?? Infinity) - rate);
}

/** Lists the users with the strongest claim among those with a tone left, and returns how many there are. */
function findClaimants(claims: Claims, rate: Float64Array, queues: Queues, claimants: Int32Array): number {
  let strongest = -Number.MAX_VALUE;
  let count = 0;
  for (let n = 0; n < rate.length; n++) {
    const claim = queues.length[n] > 0 ? claimOf(claims, n, rate[n]) : -Infinity;
    if (claim > strongest) count = 0;
    if (claim >= strongest) claimants[count++] = n;
    strongest = Math.max(strongest, claim);
  }
  return count;
}

/**
 * Offers bits to the users with the strongest claim, greatest loss first, in runs that end where a claim may weaken.
 * A tone that takes its bit goes to the back of its user's queue. One that does not leaves, since it never will.
 * It writes the result to `power`.
 */
export function roundUp(rounded: Rounded, claims: Claims, isLate: () => boolean, power: Float64Array): Float64Array {
  const { rate, offers } = rounded;
  const users = rate.length;
  claims.elsewhere?.forEach((bits, n) => (rate[n] += bits));
  const queues = new Queues(rounded.lost, users);
  const [claimants, room] = [new Int32Array(users), new Float64Array(users)];
  for (let claiming; (claiming = findClaimants(claims, rate, queues, claimants)) > 0;) {
    let first = NO_STEP;
    for (let j = 0; j < claiming; j++) {
      room[j] = roomOf(claims, claimants[j], rate[claimants[j]]);
      first = Math.min(first, queues.nextStep(claimants[j]));
    }
    // Users that share the lowest rate each get one offer, whatever its loss.
    if (claims.isFair && rate[claimants[0]] >= claims.target[claimants[0]]) first = NO_STEP - 1;
    let count = 0;
    for (let step = first, hasRoom = true; hasRoom && step < Math.min(NO_STEP, first + STEPS); step++) {
      for (let j = 0; j < claiming; j++) {
        const n = claimants[j];
        for (; room[j] > 0 && count < offers.length && queues.nextStep(n) <= step; room[j]--)
          offers[count++] = queues.take(n);
        hasRoom &&= room[j] > 0 && count < offers.length;
      }
    }
    rounded.tryAdding(count);
    for (let i = 0; i < count; i++) if (offers[i] !== REFUSED) queues.putBack(offers[i] % users, offers[i]);
    if (isLate()) break;
  }
  rounded.writeTo(power);
  return power;
}
