// The kernels of an ascent. An item is one pair of one lane, and a call works on a range of items.
import { CARE, columnBytes, crossOf, EXACT, FLOOR, gather, gatherCross, HEADER, INTERFERENCE, LANE } from './quad';
import { LANE_ROW, MASK, matrixBytes, NOISE, PAIRED, PENDING, POWER, PROBLEM_ROW, quadBytes, RECORD } from './quad';
import { scatter, SECOND, SPARE, STAKE, WEIGHT } from './quad';
import { move, raiseFloors, setPrices } from './step';
import { add, all, div, least, log1p, mul } from './vector';

const NO_TONE: u32 = 0xffffffff;

/** Sizes, and pointers to the arrays of backend.ts. The host fills it through the `describe` functions. */
@unmanaged
export class Ascent {
  users: usize;
  tones: usize;
  levelTones: usize;
  /** A row of zeros after the last lane's, which stands in for NO_TONE. */
  closedRow: usize;
  /** 0 for no cap, and then there is no `care`. */
  maxSinr: f32;
  cross: usize;
  noise: usize;
  mask: usize;
  level: usize;
  scenario: usize;
  weight: usize;
  exact: usize;
  power: usize;
  spare: usize;
  care: usize;
  value: usize;
  rounds: usize;
  converged: usize;
  /** Each lane's objective when it was last measured, as float64. */
  measured: usize;
}

export function ascentBytes(): usize {
  return offsetof<Ascent>();
}

export function describeProblem(
  ascent: Ascent,
  users: usize,
  tones: usize,
  maxSinr: f32,
  cross: usize,
  noise: usize,
  mask: usize,
): void {
  ascent.users = users;
  ascent.tones = tones;
  ascent.maxSinr = maxSinr;
  ascent.cross = cross;
  ascent.noise = noise;
  ascent.mask = mask;
}

export function describeLanes(
  ascent: Ascent,
  lanes: usize,
  levelTones: usize,
  level: usize,
  scenario: usize,
  weight: usize,
  exact: usize,
): void {
  ascent.levelTones = levelTones;
  ascent.closedRow = lanes * levelTones;
  ascent.level = level;
  ascent.scenario = scenario;
  ascent.weight = weight;
  ascent.exact = exact;
}

export function describeState(ascent: Ascent, power: usize, spare: usize, care: usize, value: usize): void {
  ascent.power = power;
  ascent.spare = spare;
  ascent.care = care;
  ascent.value = value;
}

export function describeProgress(ascent: Ascent, rounds: usize, converged: usize, measured: usize): void {
  ascent.rounds = rounds;
  ascent.converged = converged;
  ascent.measured = measured;
}

/** Gives each tone of each lane the lane's row of `spare`, [L,N]. */
export function spreadSpare(ascent: Ascent, spare: usize): void {
  const size = ascent.users * 4;
  for (let to = ascent.spare, end = to + ascent.closedRow * size; to < end; spare += size) {
    memory.copy(to, spare, size);
    const laneSize = ascent.levelTones * size;
    for (let done = size; done < laneSize; done *= 2) memory.copy(to + done, to, min(done, laneSize - done));
    to += laneSize;
  }
}

/** A step is one long chain of dependent operations, so as many quads as fit in the first-level cache take turns. */
function quadsAtOnce(users: usize): usize {
  return max<usize>(1, min<usize>(4, 32768 / quadBytes(users)));
}

export function scratchBytes(users: usize): usize {
  return quadsAtOnce(users) * quadBytes(users);
}

/** Notes where the items from `item` on lie. Past `last`, that one is repeated. */
function locate(ascent: Ascent, quad: usize, item: usize, last: usize, active: usize, pairs: usize): void {
  const perLane = (ascent.levelTones + 1) >> 1;
  let index = item / perLane;
  let pair = item - index * perLane;
  for (let slot = quad; slot < quad + 16; slot += 4) {
    const lane = load<usize>(active + index * 4);
    const firstRow = load<usize>(ascent.scenario + lane * 4) * ascent.tones;
    const a = load<u32>(pairs + pair * 8);
    const b = load<u32>(pairs + pair * 8, 4);
    const isPaired = b !== NO_TONE;
    store<usize>(slot, lane, LANE);
    store<i32>(slot, isPaired ? -1 : 0, PAIRED);
    store<usize>(slot, firstRow + load<usize>(ascent.level + a * 4), PROBLEM_ROW);
    store<usize>(slot, firstRow + load<usize>(ascent.level + (isPaired ? b : a) * 4), PROBLEM_ROW + SECOND);
    store<usize>(slot, lane * ascent.levelTones + a, LANE_ROW);
    store<usize>(slot, isPaired ? lane * ascent.levelTones + b : ascent.closedRow, LANE_ROW + SECOND);
    if (item++ < last && ++pair === perLane) {
      pair = 0;
      index++;
    }
  }
}

/** Loads what the objective and the prices depend on. */
function loadTones(ascent: Ascent, quad: usize): void {
  const users = ascent.users;
  gather(ascent.weight, quad + LANE, quad + HEADER + WEIGHT, users);
  for (let side: usize = 0; side <= SECOND; side += SECOND) {
    const records = quad + HEADER + side;
    gather(ascent.noise, quad + side + PROBLEM_ROW, records + NOISE, users);
    gather(ascent.power, quad + side + LANE_ROW, records + POWER, users);
    gatherCross(ascent.cross, quad, side, users);
    if (ascent.maxSinr === 0) continue;
    gather(ascent.care, quad + side + LANE_ROW, records + CARE, users);
    for (let user = records; user < records + users * RECORD; user += RECORD) {
      v128.store(user, mul(v128.load(user, STAKE), v128.load(user, CARE)), STAKE);
    }
  }
}

function loadConstraints(ascent: Ascent, quad: usize): void {
  gather(ascent.exact, quad + LANE, quad + HEADER + EXACT, ascent.users);
  for (let side: usize = 0; side <= SECOND; side += SECOND) {
    gather(ascent.mask, quad + side + PROBLEM_ROW, quad + HEADER + side + MASK, ascent.users);
    gather(ascent.spare, quad + side + LANE_ROW, quad + HEADER + side + SPARE, ascent.users);
    v128.store(quad + side, all(0), PENDING);
  }
}

/** Writes one field of both tones to an [L,T,N] array. */
function save(array: usize, quad: usize, field: usize, users: usize): void {
  scatter(array, quad + LANE_ROW, quad + HEADER + field, users);
  scatter(array, quad + LANE_ROW + SECOND, quad + HEADER + field + SECOND, users);
}

function saveValues(ascent: Ascent, quad: usize): void {
  const maxSinr = all(ascent.maxSinr > 0 ? ascent.maxSinr : f32.MAX_VALUE);
  const end = quad + HEADER + ascent.users * RECORD;
  for (let side: usize = 0; side <= SECOND; side += SECOND) {
    let sum = all(0);
    for (let user = quad + HEADER; user < end; user += RECORD) {
      const sinr = least(div(v128.load(user + side, POWER), v128.load(user + side, INTERFERENCE)), maxSinr);
      sum = add(sum, mul(v128.load(user, WEIGHT), log1p(sinr)));
    }
    v128.store_lane<f32>(ascent.value + load<usize>(quad + side, LANE_ROW) * 4, sum, 0);
    v128.store_lane<f32>(ascent.value + load<usize>(quad + side, LANE_ROW + 4) * 4, sum, 1);
    v128.store_lane<f32>(ascent.value + load<usize>(quad + side, LANE_ROW + 8) * 4, sum, 2);
    v128.store_lane<f32>(ascent.value + load<usize>(quad + side, LANE_ROW + 12) * 4, sum, 3);
  }
}

/** Runs a round on the `active` lanes. If it `measures`, it first writes the value of each tone. */
export function visit(
  from: usize,
  to: usize,
  scratch: usize,
  ascent: Ascent,
  active: usize,
  pairs: usize,
  ceiling: f32,
  approximations: i32,
  measures: bool,
): void {
  const users = ascent.users;
  const size = quadBytes(users);
  const room = scratch + scratchBytes(users);
  for (let item = from; item < to;) {
    let end = scratch;
    for (; end < room && item < to; end += size, item += 4) {
      locate(ascent, end, item, to - 1, active, pairs);
      loadTones(ascent, end);
      loadConstraints(ascent, end);
      if (measures) saveValues(ascent, end);
    }
    for (let n: usize = 0, last: usize = 0; n < users; n++) {
      for (let i = 0; i < approximations; i++, last = n) {
        for (let quad = scratch; quad < end; quad += size) setPrices(quad, users, last, n);
        for (let quad = scratch; quad < end; quad += size) {
          move(quad, quad + HEADER + n * RECORD, ceiling, ascent.maxSinr);
          if (i > 0) raiseFloors(quad, users);
        }
      }
    }
    for (let quad = scratch; quad < end; quad += size) {
      save(ascent.power, quad, POWER, users);
      save(ascent.spare, quad, SPARE, users);
      if (ascent.maxSinr > 0) save(ascent.care, quad, CARE, users);
    }
  }
}

/** Measuring moves nothing, so the floors' place is free for the prices. */
const PRICE = FLOOR;

function priceAll(quad: usize, side: usize, users: usize): void {
  const records = quad + HEADER + side;
  const end = records + users * RECORD;
  for (let victim = records; victim < end; victim += RECORD) {
    const noise = v128.load(victim, INTERFERENCE);
    v128.store(victim, div(v128.load(victim, STAKE), mul(noise, add(noise, v128.load(victim, POWER)))), STAKE);
  }
  let column = crossOf(quad, users) + (side ? matrixBytes(users) : 0);
  for (let user = records; user < end; user += RECORD, column += columnBytes(users)) {
    let price = all(0);
    for (let victim = records, at = column; victim < end; victim += RECORD, at += 16) {
      price = add(price, mul(v128.load(at), v128.load(victim, STAKE)));
    }
    v128.store(user, price, PRICE);
  }
}

/** Writes the value of each tone, and its interference and prices too unless `price` is 0. */
export function measure(
  from: usize,
  to: usize,
  quad: usize,
  ascent: Ascent,
  active: usize,
  pairs: usize,
  interference: usize,
  price: usize,
): void {
  for (let item = from; item < to; item += 4) {
    locate(ascent, quad, item, to - 1, active, pairs);
    loadTones(ascent, quad);
    saveValues(ascent, quad);
    if (!price) continue;
    priceAll(quad, 0, ascent.users);
    priceAll(quad, SECOND, ascent.users);
    save(interference, quad, INTERFERENCE, ascent.users);
    save(price, quad, PRICE, ascent.users);
  }
}
