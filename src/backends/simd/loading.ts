// The cap on bits and whole bits on the C kernels. The twins are in src/backends/reference/loading.
import { allowancesOf, type Claims } from '../claims.js';
import { MOST_PENDING } from '../constants.js';
import { type Rounded, roundUp } from '../round-up.js';
import { project } from '../../model/feasible.js';
import { LEEWAY } from '../reference/loading/loading.js';
import { pow } from '../../model/pow.js';
import { maxSinrOf } from '../../model/scales.js';
import { BIT_TOLERANCE, sumOverTones } from '../../model/score.js';
import type { Batch } from '../../model/types.js';
import { passOverGains } from './gains.js';
import type { Machine } from './machine.js';
import type { Placed } from './records.js';
import { LINE_BYTES } from './memory.js';

/** The clock is read after about this many multiplications, which take a thread a millisecond or less. */
const SLICE = 2 ** 22;

/** Space of `room` vectors for each thread that has one of `items` items to work on. */
function workspace(machine: Machine, items: number, room: number): { shares: number; room: number; space: Placed } {
  const shares = Math.min(machine.threads, items);
  return { shares, room, space: { byteOffset: machine.stack.reserve(shares * room * LINE_BYTES) } };
}

/** `selected`, [B], limits it to the scenarios marked 1. */
export function trimToCap(machine: Machine, batch: Batch, power: Float64Array, selected?: Placed): void {
  const { stack } = machine;
  const { scenarios, tones, users } = batch;
  stack.scoped(() => {
    const job = {
      power: stack.adopt(Float64Array, power),
      fixed: stack.adopt(Float64Array, batch.fixed),
      maxSinr: maxSinrOf(batch),
      selected,
      ...workspace(machine, scenarios * Math.ceil(tones / 8), users * (users + 9) + (batch.paths ?? 0)),
    };
    passOverGains(machine, batch, (window) =>
      machine.run('Trim', { batch: window.batch, ...job }, job.shares, window.rows * users ** 2),
    );
    if (job.power !== power) power.set(job.power);
  });
}

/** Returns false if it was stopped. */
function openTones(machine: Machine, scenario: Batch, loading: Placed, power: Placed, isLate: () => boolean): boolean {
  const { tones, users } = scenario;
  const fixed = machine.stack.adopt(Float64Array, scenario.fixed);
  const job = {
    loading,
    power,
    fixed,
    ...workspace(machine, tones, (users + MOST_PENDING + 6) * Math.ceil(users / 8)),
  };
  const perTone = users * (users ** 2 + 500);
  const slice = job.shares * Math.ceil(SLICE / perTone);
  let from = 0;
  passOverGains(machine, scenario, ({ batch, firstRow, rows }) => {
    while (from < firstRow + rows) {
      if (isLate()) return true;
      const to = Math.min(from + slice, firstRow + rows);
      machine.run('RoundDown', { ...job, batch, from, to }, job.shares, (to - from) * perTone);
      from = to;
    }
  });
  return from === tones;
}

/** Its memory is on the machine's stack, with room for every user to be a member of every tone. */
export function roundDown(
  machine: Machine,
  scenario: Batch,
  power: Float64Array,
  isLate: () => boolean,
): Rounded | undefined {
  const { stack } = machine;
  const { tones, users, maxBitsPerTone } = scenario;
  const bytes = (count: number): Placed => ({ byteOffset: stack.reserve(count) });
  const [lost, bits, watts] = [
    stack.float32(power.length),
    stack.array(Uint32Array, power.length),
    stack.float64(power.length).fill(0),
  ];
  const [left, rate] = [stack.float64(users), stack.float64(users).fill(0)];
  const offers = stack.array(
    Uint32Array,
    Math.max(users, Math.min(power.length, Math.ceil(SLICE / (users ** 2 + 500)))),
  );
  const loading = machine.record('Loading', {
    tones,
    users,
    maxSinr: maxSinrOf(scenario),
    maxRatio: pow(2, Math.floor(maxBitsPerTone)) - 1,
    tone: bytes(8 * tones),
    member: bytes(4 * power.length),
    bits,
    lost,
    power: watts,
    left,
    rate,
    used: stack.array(Uint32Array, 1).fill(0),
    pool: bytes(tones * (2 + (4 + users + MOST_PENDING) * Math.ceil(users / 8)) * LINE_BYTES),
  });
  if (!openTones(machine, scenario, loading, stack.adopt(Float64Array, power), isLate)) return undefined;
  const leastPowers = (): Float64Array => (machine.run('LeastPowers', { loading }, tones, power.length), watts);
  const [allowance, spent] = [allowancesOf(scenario, power), sumOverTones(scenario, leastPowers())];
  for (let n = 0; n < users; n++) {
    left[n] = LEEWAY * allowance[n] - spent[n];
    for (let i = n; i < bits.length; i += users) rate[n] += bits[i];
  }
  const tryAdding = machine.bind('AddBits', { loading, offers });
  return { lost, rate, offers, tryAdding, writeTo: (into) => into.set(leastPowers()) };
}

export function loadWholeBits(
  machine: Machine,
  scenario: Batch,
  power: Float64Array,
  claims: Claims,
  isLate: () => boolean,
): boolean {
  return machine.stack.scoped(() => {
    const rounded = roundDown(machine, scenario, power, isLate);
    if (rounded) project(scenario, roundUp(rounded, claims, isLate, power), 'at-most');
    return rounded !== undefined;
  });
}

/** The twin of `wholeBitsOf`, from the ratios of one or more sets of powers, [sets·B,K,N], to bits, [sets·B,N]. */
export function countWholeBits(batch: Batch, ratios: Float64Array, bits: Float64Array): void {
  const { tones, users } = batch;
  const [maxSinr, tolerance] = [maxSinrOf(batch), pow(2, BIT_TOLERANCE)];
  bits.fill(0);
  for (let first = 0, i = 0; first < bits.length; first += users) {
    for (let k = 0; k < tones; k++) {
      for (let n = 0; n < users; n++, i++) {
        const levels = (1 + (ratios[i] < maxSinr ? ratios[i] : maxSinr)) * tolerance;
        bits[first + n] += levels < 2 ** 32 ? 31 - Math.clz32(levels) : Math.floor(Math.log2(levels));
      }
    }
  }
}
