// A quad is four pairs, one in each lane of a vector, copied into a thread's scratch memory. The pairs may belong to
// any lanes and scenarios, and never mix, so a pair's result does not depend on its company. Offsets are in bytes.
import { add, all, highHalves, lowHalves, mul, zipHigh, zipLow } from './vector';

/** A field that has a vector for each tone of the pair keeps the second tone's this far after the first's. */
export const SECOND: usize = 16;

// A quad begins with where its pairs came from: four u32 to a field.
/** The tone's row in the problem's [B,K,…] arrays. */
export const PROBLEM_ROW: usize = 0;
/** The tone's row in the lanes' [L,T,…] arrays. */
export const LANE_ROW: usize = 32;
export const LANE: usize = 64;
/** All ones where the pair has a second tone. */
export const PAIRED: usize = 80;
/** The change in power of the last step, which the interference does not include yet. */
export const PENDING: usize = 96;
/** The prices of the user whose turn it is. */
export const PRICES: usize = 128;
export const HEADER: usize = 192;

// Then comes a record for each user.
export const INTERFERENCE: usize = 0;
export const POWER: usize = 32;
/** weight · care · power. */
export const STAKE: usize = 64;
/** Interference that falls below this has lost too many digits, and is summed again. */
export const FLOOR: usize = 96;
export const NOISE: usize = 128;
export const MASK: usize = 160;
export const SPARE: usize = 192;
export const CARE: usize = 224;
export const WEIGHT: usize = 256;
export const EXACT: usize = 272;
export const RECORD: usize = 320;

export const FLOOR_SHARE: f32 = 1.0 / 1024;

function padded(users: usize): usize {
  return (users + 3) & ~3;
}

/** Last comes the crosstalk: for each tone, for each transmitter, a column with a vector for each receiver. */
export function columnBytes(users: usize): usize {
  // An odd number of cache lines, or the columns of 128 users would all compete for the same few.
  return (padded(users) * 16) | 64;
}

export function matrixBytes(users: usize): usize {
  return padded(users) * columnBytes(users);
}

export function crossOf(quad: usize, users: usize): usize {
  return quad + HEADER + padded(users) * RECORD;
}

export function quadBytes(users: usize): usize {
  return crossOf(0, users) + 2 * matrixBytes(users);
}

/** Copies four rows of a [rows,N] array into one field of the records. `rows` points at the four row numbers. */
export function gather(array: usize, rows: usize, field: usize, users: usize): void {
  const size = users * 4;
  const a = array + load<usize>(rows) * size;
  const b = array + load<usize>(rows, 4) * size;
  const c = array + load<usize>(rows, 8) * size;
  const d = array + load<usize>(rows, 12) * size;
  for (let i: usize = 0; i < size; i += 16, field += 4 * RECORD) {
    const abLow = zipLow(v128.load(a + i), v128.load(b + i));
    const abHigh = zipHigh(v128.load(a + i), v128.load(b + i));
    const cdLow = zipLow(v128.load(c + i), v128.load(d + i));
    const cdHigh = zipHigh(v128.load(c + i), v128.load(d + i));
    v128.store(field, lowHalves(abLow, cdLow));
    v128.store(field, highHalves(abLow, cdLow), RECORD);
    v128.store(field, lowHalves(abHigh, cdHigh), 2 * RECORD);
    v128.store(field, highHalves(abHigh, cdHigh), 3 * RECORD);
  }
}

/** The reverse of `gather`. It writes nothing past the end of a row, which another thread may own. */
export function scatter(array: usize, rows: usize, field: usize, users: usize): void {
  const size = users * 4;
  const a = array + load<usize>(rows) * size;
  const b = array + load<usize>(rows, 4) * size;
  const c = array + load<usize>(rows, 8) * size;
  const d = array + load<usize>(rows, 12) * size;
  let i: usize = 0;
  for (; i + 16 <= size; i += 16, field += 4 * RECORD) {
    const firstLow = zipLow(v128.load(field), v128.load(field, RECORD));
    const firstHigh = zipHigh(v128.load(field), v128.load(field, RECORD));
    const lastLow = zipLow(v128.load(field, 2 * RECORD), v128.load(field, 3 * RECORD));
    const lastHigh = zipHigh(v128.load(field, 2 * RECORD), v128.load(field, 3 * RECORD));
    v128.store(a + i, lowHalves(firstLow, lastLow));
    v128.store(b + i, highHalves(firstLow, lastLow));
    v128.store(c + i, lowHalves(firstHigh, lastHigh));
    v128.store(d + i, highHalves(firstHigh, lastHigh));
  }
  for (; i < size; i += 4, field += RECORD) {
    store<f32>(a + i, load<f32>(field));
    store<f32>(b + i, load<f32>(field, 4));
    store<f32>(c + i, load<f32>(field, 8));
    store<f32>(d + i, load<f32>(field, 12));
  }
}

/** Copies one tone's crosstalk into the quad, and sums its interference on the way. `side` is 0 or SECOND. */
export function gatherCross(cross: usize, quad: usize, side: usize, users: usize): void {
  const size = users * 4;
  const column = columnBytes(users);
  const records = quad + HEADER + side;
  const matrix = crossOf(quad, users) + (side ? matrixBytes(users) : 0);
  const a = cross + load<usize>(quad + side, PROBLEM_ROW) * users * size;
  const b = cross + load<usize>(quad + side, PROBLEM_ROW + 4) * users * size;
  const c = cross + load<usize>(quad + side, PROBLEM_ROW + 8) * users * size;
  const d = cross + load<usize>(quad + side, PROBLEM_ROW + 12) * users * size;
  // The last load of a row may run into the next one. What it finds there meets a power of zero.
  for (let n = users; n < padded(users); n++) v128.store(records + n * RECORD, all(0), POWER);

  for (let m: usize = 0; m < users; m++) {
    const victim = records + m * RECORD;
    let sum = v128.load(victim, NOISE);
    let source = records;
    let to = matrix + m * 16;
    for (let i = m * size, end = i + size; i < end; i += 16, source += 4 * RECORD) {
      const fromA = v128.load(a + i);
      const fromB = v128.load(b + i);
      const fromC = v128.load(c + i);
      const fromD = v128.load(d + i);
      const abLow = zipLow(fromA, fromB);
      const abHigh = zipHigh(fromA, fromB);
      const cdLow = zipLow(fromC, fromD);
      const cdHigh = zipHigh(fromC, fromD);
      const g0 = lowHalves(abLow, cdLow);
      const g1 = highHalves(abLow, cdLow);
      const g2 = lowHalves(abHigh, cdHigh);
      const g3 = highHalves(abHigh, cdHigh);
      v128.store(to, g0);
      v128.store((to += column), g1);
      v128.store((to += column), g2);
      v128.store((to += column), g3);
      to += column;
      const first = add(mul(g0, v128.load(source, POWER)), mul(g1, v128.load(source, POWER + RECORD)));
      const last = add(mul(g2, v128.load(source, POWER + 2 * RECORD)), mul(g3, v128.load(source, POWER + 3 * RECORD)));
      sum = add(sum, add(first, last));
    }
    v128.store(victim, sum, INTERFERENCE);
    v128.store(victim, mul(sum, all(FLOOR_SHARE)), FLOOR);
    v128.store(victim, mul(v128.load(victim - side, WEIGHT), v128.load(victim, POWER)), STAKE);
  }
}
