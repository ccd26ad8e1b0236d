// The cap on bits and whole bits on the C kernels. The twins are in src/backends/reference/loading.
import { allowancesOf, type Claims } from '../claims.js';
import { project } from '../../model/feasible.js';
import { pow } from '../../model/pow.js';
import { maxSinrOf } from '../../model/scales.js';
import type { Batch } from '../../model/types.js';
import { passOverGains } from './gains.js';
import type { Machine } from './machine.js';
import type { Placed } from './records.js';
import { LINE_BYTES } from './memory.js';

/** As in kernels/followers.h. */
const MOST_PENDING = 16;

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

/** The record of kernels/whole-bits.c, with room for every user to be a member of every tone. */
function createLoading(machine: Machine, scenario: Batch): Placed {
  const { stack } = machine;
  const { tones, users, maxBitsPerTone } = scenario;
  const bytes = (count: number): Placed => ({ byteOffset: stack.reserve(count) });
  return machine.record('Loading', {
    ...{ tones, users, maxSinr: maxSinrOf(scenario), maxRatio: pow(2, Math.floor(maxBitsPerTone)) - 1 },
    ...{ tone: bytes(8 * tones), member: bytes(4 * tones * users), bits: bytes(4 * tones * users) },
    ...{ offers: bytes(8 * tones * users), queue: bytes(8 * users), left: bytes(8 * users), rate: bytes(8 * users) },
    used: stack.array(Uint32Array, 1).fill(0),
    pool: bytes(tones * (2 + (4 + users + MOST_PENDING) * Math.ceil(users / 8)) * LINE_BYTES),
  });
}

/** Returns false if it was stopped. */
function roundDown(machine: Machine, scenario: Batch, loading: Placed, power: Placed, isLate: () => boolean): boolean {
  const { tones, users } = scenario;
  const fixed = machine.stack.adopt(Float64Array, scenario.fixed);
  const job = {
    loading,
    power,
    fixed,
    ...workspace(machine, tones, (users + MOST_PENDING + 5) * Math.ceil(users / 8)),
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

export function loadWholeBits(
  machine: Machine,
  scenario: Batch,
  power: Float64Array,
  claims: Claims,
  isLate: () => boolean,
): boolean {
  const { stack } = machine;
  const { tones, users } = scenario;
  const placed = (values: ArrayLike<number | boolean>): Placed => stack.adopt(Float64Array, Array.from(values, Number));
  return stack.scoped(() => {
    const watts = stack.adopt(Float64Array, power);
    const loading = createLoading(machine, scenario);
    if (!roundDown(machine, scenario, loading, watts, isLate)) return false;
    const allowance = placed(allowancesOf(scenario, power));
    machine.run('QueueTones', { loading, allowance }, users, 16 * power.length);

    const job = {
      ...{
        loading,
        target: placed(claims.target),
        isHopeless: placed(claims.isHopeless),
        weight: placed(claims.weight),
      },
      ...{ isFair: Number(claims.isFair), savesPower: Number(claims.savesPower ?? false) },
      mostOffers: Math.ceil(SLICE / (users ** 2 + 500)),
      isDone: stack.array(Uint32Array, 1),
    };
    do machine.run('RoundUp', job, 1);
    while (!job.isDone[0] && !isLate());

    machine.run('LeastPowers', { loading, power: watts }, tones, power.length);
    if (watts !== power) power.set(watts);
    project(scenario, power, 'at-most');
    return true;
  });
}
