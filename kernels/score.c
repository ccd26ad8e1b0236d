// The twin of src/model/score.ts, in float64 on the caller's own gains. It scores two sets of powers in one pass over
// the gains, because an answer is always compared with its start.
#include "batch.h"

RECORD(Sinr, Batch *batch; /** Watts, [B,K,N]. */ double *first, *second; /** [2,B,K,N]. */ double *ratios;);

/** Sinr sums what this many receivers hear, or those of one row, before it divides. */
enum { RECEIVERS_IN_TURN = 128 };
/** So many receivers share the powers that are loaded, and their sums still fit the registers. */
enum { RECEIVERS_AT_ONCE = 4 / PARTS };

#define FOLDED(a, b, step, ...) (SHUFFLED(a, b, 0, __VA_ARGS__) + SHUFFLED(a, b, step, __VA_ARGS__))
#define SHUFFLED(a, b, step, w, x, y, z)                                                                               \
  __builtin_shufflevector(a, b, w + step, x + step, y + step, z + step, w + step + 8, x + step + 8, y + step + 8,     \
                          z + step + 8)

/** Writes the sum of the elements of each vector. */
INLINE void store_sums(const Doubles v[2 * RECEIVERS_AT_ONCE], double *to) {
  Doubles halves[4], quarters[2];
  UNROLLED for (int i = 0; i < 4; i++)
    halves[i] = i < RECEIVERS_AT_ONCE ? FOLDED(v[2 * i], v[2 * i + 1], 4, 0, 1, 2, 3) : DOUBLE_ZERO;
  UNROLLED for (int i = 0; i < 2; i++) quarters[i] = FOLDED(halves[2 * i], halves[2 * i + 1], 2, 0, 1, 4, 5);
  Doubles sums = FOLDED(quarters[0], quarters[1], 1, 0, 2, 4, 6);
  __builtin_memcpy(to, &sums, 2 * RECEIVERS_AT_ONCE * sizeof(double));
}

/** All elements but the i-th. */
INLINE Longs all_but(int i) {
  static const int64_t ONE_ZERO[2 * DOUBLES] = {-1, -1, -1, -1, -1, -1, -1, -1, 0, -1, -1, -1, -1, -1, -1, -1};
  Longs out;
  __builtin_memcpy(&out, ONE_ZERO + DOUBLES - i, sizeof out);
  return out;
}

#define FOR_RECEIVERS(j) UNROLLED for (int j = 0; j < RECEIVERS_AT_ONCE; j++)

/**
 * For the `count` receivers from `first` on, which are eight or the last, writes on each of `rows` rows the direct gain,
 * and the crosstalk under each set.
 */
INLINE void hear(const Sinr *job, const Batch *batch, bool is_single, int row, int rows, size_t first, int count,
                 double *direct, double *heard) {
  size_t users = batch->users, whole = users / DOUBLES * DOUBLES;
  Longs exists = first_doubles(count), in_tail = first_doubles(users - whole);
  for (int i = 0; i < count; i += RECEIVERS_AT_ONCE) {
    size_t into[RECEIVERS_AT_ONCE], at = gains_into(batch, row, first + i);
    Longs others[RECEIVERS_AT_ONCE];
    FOR_RECEIVERS(j) into[j] = lesser(j, count - 1 - i) * users, others[j] = exists & all_but(i + j);
    const double *a = job->first + row * users, *b = job->second + row * users;
#pragma clang loop unroll(disable)
    for (size_t place = first + i; place < rows * users; place += users, at += users * users, a += users, b += users) {
      Doubles sum[2 * RECEIVERS_AT_ONCE];
      // The rows are not read in order, so the processor would not fetch the next ones by itself.
      for (size_t n = 0; is_single && n < RECEIVERS_AT_ONCE * users; n += FLOATS)
        __builtin_prefetch((const float *)batch->gain + at + rows * users * users + n, 0, 2);
      // A user's own signal is left out rather than subtracted, since it may be 16 decades above the rest.
      FOR_RECEIVERS(j) {
        Doubles gain = only_doubles(others[j], load_gains(batch, is_single, at + into[j] + first));
        sum[2 * j] = gain * (count < DOUBLES ? only_doubles(exists, load_doubles(a + first)) : load_doubles(a + first));
        sum[2 * j + 1] = gain * (count < DOUBLES ? only_doubles(exists, load_doubles(b + first)) : load_doubles(b + first));
        if (i + j < count) direct[place + j] = gain_at(batch, is_single, at + into[j] + first + i + j);
      }
#pragma clang loop unroll(disable)
      for (size_t n = 0; users > DOUBLES && n < whole; n += DOUBLES) {
        if (n != first) FOR_RECEIVERS(j) {
          Doubles gain = load_gains(batch, is_single, at + into[j] + n);
          sum[2 * j] += gain * load_doubles(a + n), sum[2 * j + 1] += gain * load_doubles(b + n);
        }
      }
      if (whole < users && whole != first) FOR_RECEIVERS(j) {
        Doubles gain = load_gains(batch, is_single, at + into[j] + whole);
        sum[2 * j] += only_doubles(in_tail, gain * load_doubles(a + whole));
        sum[2 * j + 1] += only_doubles(in_tail, gain * load_doubles(b + whole));
      }
      double sums[2 * RECEIVERS_AT_ONCE];
      store_sums(sum, count == DOUBLES ? heard + 2 * place : sums);
      if (count < DOUBLES) FOR_RECEIVERS(j)
        if (i + j < count) __builtin_memcpy(heard + 2 * (place + j), sums + 2 * j, 2 * sizeof(double));
    }
  }
}

APART void hear_eight(const Sinr *job, int row, int rows, int first, double *direct, double *heard) {
  const Sinr own = *job;
  const Batch batch = *job->batch;
  hear(&own, &batch, true, row, rows, first, DOUBLES, direct, heard);
}

APART void hear_any(const Sinr *job, int row, int rows, int first, double *direct, double *heard) {
  const Sinr own = *job;
  const Batch batch = *job->batch;
  hear(&own, &batch, batch.is_single, row, rows, first, lesser(DOUBLES, batch.users - first), direct, heard);
}

/** An item is one of the rows whose gains are in memory. */
KERNEL(Sinr) {
  const Sinr own = *job;
  const Batch batch = *job->batch;
  int users = batch.users, most_rows = users < RECEIVERS_IN_TURN ? RECEIVERS_IN_TURN / users : 1;
  size_t size = (size_t)batch.scenarios * batch.tones * users;
  double *heard = range.scratch, *direct = heard + 2 * (most_rows * users + DOUBLES);
  for (int item = range.from; item < range.to; item += most_rows) {
    int row = batch.first_row + item, rows = lesser(most_rows, range.to - item);
    for (int first = 0; first < users; first += DOUBLES)
      (batch.is_single && first + DOUBLES <= users ? hear_eight : hear_any)(job, row, rows, first, direct, heard);
    for (int i = 0; i < rows * users; i += DOUBLES) {
      size_t at = (size_t)row * users + i;
      Doubles low = load_doubles(heard + 2 * i), high = load_doubles(heard + 2 * i + DOUBLES);
      Doubles noise = load_doubles(batch.noise + at), gain = load_doubles(direct + i);
      Doubles first = noise + __builtin_shufflevector(low, high, 0, 2, 4, 6, 8, 10, 12, 14);
      Doubles second = noise + __builtin_shufflevector(low, high, 1, 3, 5, 7, 9, 11, 13, 15);
      if (batch.self_gain) {
        Doubles self = load_doubles(batch.self_gain + at);
        first += self * load_doubles(own.first + at), second += self * load_doubles(own.second + at);
      }
      store_doubles(own.ratios + at, gain * load_doubles(own.first + at) / (batch.gap * first), rows * users - i);
      store_doubles(own.ratios + size + at, gain * load_doubles(own.second + at) / (batch.gap * second), rows * users - i);
    }
  }
}

RECORD(SinrOfFactors, Sinr *sets;);

/** A vector holds eight tones. An item is those of a scenario. */
KERNEL(SinrOfFactors) {
  const Sinr own = *job->sets;
  const Batch batch = *own.batch;
  size_t users = batch.users, size = (size_t)batch.scenarios * batch.tones * users;
  int octets = (batch.tones + DOUBLES - 1) / DOUBLES;
  Doubles *path = range.scratch, *a = path + batch.paths, *b = a + users, *noise = b + users, *self = noise + users;
  FOR_ITEMS(item) {
    int scenario = item / octets, tone = item % octets * DOUBLES, rows = lesser(DOUBLES, batch.tones - tone);
    size_t row = (size_t)scenario * batch.tones + tone;
    load_rows(batch.gain, batch.is_single, row, rows, batch.paths, path);
    load_rows(own.first, false, row, rows, users, a);
    load_rows(own.second, false, row, rows, users, b);
    load_rows(batch.noise, false, row, rows, users, noise);
    if (batch.self_gain) load_rows(batch.self_gain, false, row, rows, users, self);
    for (size_t from = 0; from < users; from += RECEIVERS_AT_ONCE) {
      size_t n[RECEIVERS_AT_ONCE], pairs[RECEIVERS_AT_ONCE], m = 0;
      size_t ends[3] = {from, lesser(from + RECEIVERS_AT_ONCE, users), users};
      Doubles first[RECEIVERS_AT_ONCE], second[RECEIVERS_AT_ONCE];
      FOR_RECEIVERS(j) n[j] = lesser(from + j, users - 1), pairs[j] = (scenario * users + n[j]) * users;
      FOR_RECEIVERS(j) first[j] = second[j] = noise[n[j]];
      if (batch.self_gain) FOR_RECEIVERS(j) first[j] += self[n[j]] * a[n[j]], second[j] += self[n[j]] * b[n[j]];
      // Only the middle part has the receivers' own transmitters, so the others need no branch.
      UNROLLED for (int part = 0; part < 3; part++) for (; m < ends[part]; m++) FOR_RECEIVERS(j) if (part != 1 || m != n[j]) {
        Doubles gain = factored_gain(&batch, path, pairs[j] + m);
        first[j] += gain * a[m], second[j] += gain * b[m];
      }
      FOR_RECEIVERS(j) if (from + j < users) {
        Doubles direct = factored_gain(&batch, path, pairs[j] + n[j]);
        first[j] = direct * a[n[j]] / (batch.gap * first[j]), second[j] = direct * b[n[j]] / (batch.gap * second[j]);
        double *ratios = own.ratios + row * users + n[j];
        for (int t = 0; t < rows; t++) ratios[t * users] = first[j][t], ratios[size + t * users] = second[j][t];
      }
    }
  }
}

RECORD(SumBits, Batch *batch; double *ratios; double max_sinr; /** [2,B,N]. */ double *bits;);

/** log2(1 + x) to float64's accuracy, also for tiny x: 1 + x = 2ᵉ(1 + f), and ln(1 + f) = 2 atanh(f / (2 + f)). */
INLINE Doubles log2_1p(Doubles x) {
  Longs word = (Longs)(1 + x), exponent = (word - (Longs)all_doubles(0.7071067811865476)) >> 52;
  Doubles f = pick_doubles(exponent == 0, x, (Doubles)(word - exponent * (1LL << 52)) - 1);
  Doubles t = f / (2 + f), series = DOUBLE_ZERO;
  UNROLLED for (int odd = 21; odd > 0; odd -= 2) series = 2. / odd + series * (t * t);
  return pick_doubles(x <= LARGEST_DOUBLE, __builtin_convertvector(exponent, Doubles) + t * series / 0.6931471805599453, x);
}

/** Takes powers of two out of a value that is so large that adding 1 to it changes nothing. */
INLINE Doubles reduced(Longs where, Doubles value, Doubles *exponent) {
  for (Longs is_large; any_longs(is_large = where & (value > 0x1p200) & (value <= LARGEST_DOUBLE));) {
    value = pick_doubles(is_large, value * 0x1p-128, value);
    *exponent += only_doubles(is_large, all_doubles(128));
  }
  return value;
}

/**
 * Σ ln(1 + x) is the logarithm of a product, which is kept less 1 so that tiny ratios are not rounded away. An item is a
 * scenario under one of the sets of powers.
 */
KERNEL(SumBits) {
  int users = job->batch->users, tones = job->batch->tones;
  FOR_ITEMS(item) for (int n = 0; n < users; n += DOUBLES) {
    Doubles product = DOUBLE_ZERO, exponent = DOUBLE_ZERO, cap = all_doubles(job->max_sinr);
    Longs exists = first_doubles(users - n);
    const double *ratios = job->ratios + (size_t)item * tones * users + n;
    for (int k = 0; k < tones; k++, ratios += users) {
      Doubles ratio = only_doubles(exists, least_doubles(load_doubles(ratios), cap));
      Doubles next = (product + ratio) + product * ratio;
      Longs overflows = next > 1e300;
      if (__builtin_expect(any_longs(overflows), 0)) {
        product = reduced(exists, product, &exponent);
        ratio = reduced(overflows, ratio, &exponent);
        next = (product + ratio) + product * ratio;
      }
      product = next;
    }
    store_doubles(job->bits + item * users + n, log2_1p(product) + exponent, users - n);
  }
}
