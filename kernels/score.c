// The twin of src/problem/score.ts, in float64 on the caller's own gains. It scores two sets of powers in one pass over
// the gains, because an answer is always compared with its start.
#include "batch.h"

RECORD(Sinr, Batch *batch; /** Watts, [B,K,N]. */ double *first, *second; /** [2,B,K,N]. */ double *ratios;);

#define FOLDED(a, b, w, x, y, z, step)                                                                                 \
  (__builtin_shufflevector(a, b, w, x, y, z, w + 8, x + 8, y + 8, z + 8) +                                             \
   __builtin_shufflevector(a, b, w + step, x + step, y + step, z + step, w + step + 8, x + step + 8, y + step + 8,     \
                           z + step + 8))

/** Element i is the sum of the elements of v[i]. */
INLINE Doubles sums_of(const Doubles v[DOUBLES]) {
  Doubles halves[4], quarters[2];
  for (int i = 0; i < 4; i++) halves[i] = FOLDED(v[2 * i], v[2 * i + 1], 0, 1, 2, 3, 4);
  for (int i = 0; i < 2; i++) quarters[i] = FOLDED(halves[2 * i], halves[2 * i + 1], 0, 1, 4, 5, 2);
  return FOLDED(quarters[0], quarters[1], 0, 2, 4, 6, 1);
}

/** The watts of both sets at `at`, in the elements `where`. */
INLINE void load_powers(const Sinr *job, size_t at, Longs where, Doubles power[2]) {
  power[0] = only_doubles(where, load_doubles(job->first + at));
  power[1] = only_doubles(where, load_doubles(job->second + at));
}

/** Adds what `senders` users from n on send to four of `score_receivers`' receivers. */
INLINE void hear_senders(const Sinr *job, const Batch *batch, bool is_single, int row, int first, int count, int four,
                         int n, int senders, Doubles heard[2][DOUBLES]) {
  Longs sends = first_doubles(senders);
  Doubles power[2];
  load_powers(job, (size_t)row * batch->users + n, sends, power);
  UNROLLED for (int i = four; i < four + 4; i++) {
    size_t at = gains_into(batch, row, first + lesser(i, count - 1)) + n;
    Doubles gain = only_doubles(sends, load_gains(batch, is_single, at));
    for (int set = 0; set < 2; set++) heard[set][i] += gain * power[set];
  }
}

/** The ratios of the `count` receivers of a row from `first` on, which are eight or the last. */
INLINE void score_receivers(const Sinr *job, const Batch *batch, bool is_single, int row, int first, int count) {
  int users = batch->users;
  size_t on_row = (size_t)row * users, at = gains_into(batch, row, first);
  Longs exists = first_doubles(count);
  Doubles heard[2][DOUBLES], direct = DOUBLE_ZERO, own[2];
  load_powers(job, on_row + first, exists, own);
  // Four receivers at a time share the powers that are loaded, and still fit the registers.
  UNROLLED for (int four = 0; four < DOUBLES; four += 4) {
    UNROLLED for (int i = four; i < four + 4; i++) {
      Doubles gain = only_doubles(exists, load_gains(batch, is_single, at + lesser(i, count - 1) * users + first));
      // A user's own signal is left out rather than subtracted, since it may be 16 decades above the rest.
      direct = pick_doubles(DOUBLE_ELEMENT == i, gain, direct);
      for (int set = 0; set < 2; set++) heard[set][i] = only_doubles(DOUBLE_ELEMENT != i, gain * own[set]);
    }
    int n = 0;
#pragma clang loop unroll(disable)
    for (; users > DOUBLES && n + DOUBLES <= users; n += DOUBLES)
      if (n != first) hear_senders(job, batch, is_single, row, first, count, four, n, DOUBLES, heard);
    if (users > DOUBLES && n < users && n != first) hear_senders(job, batch, is_single, row, first, count, four, n, users - n, heard);
  }
  Doubles noise = load_doubles(batch->noise + on_row + first);
  size_t size = (size_t)batch->scenarios * batch->tones * users;
  UNROLLED for (int set = 0; set < 2; set++) {
    Doubles ratio = direct * own[set] / (batch->gap * (noise + sums_of(heard[set])));
    store_doubles(job->ratios + set * size + on_row + first, ratio, count);
  }
}

INLINE void score_rows(Sinr job, Batch batch, bool is_single, Range range) {
  FOR_ITEMS(item) for (int first = 0; first < batch.users; first += DOUBLES) {
    int row = batch.first_row + item;
    if (first + DOUBLES <= batch.users) score_receivers(&job, &batch, is_single, row, first, DOUBLES);
    else score_receivers(&job, &batch, is_single, row, first, batch.users - first);
  }
}

APART void score_single(const Sinr *job, Range range) { score_rows(*job, *job->batch, true, range); }
APART void score_double(const Sinr *job, Range range) { score_rows(*job, *job->batch, false, range); }

/** An item is one of the rows whose gains are in memory. */
KERNEL(Sinr) { (job->batch->is_single ? score_single : score_double)(job, range); }

RECORD(SumBits, Batch *batch; double *ratios; double max_sinr; /** [2,B,N]. */ double *bits;);

/** log2(1 + x) to float64's accuracy, by the method of `log_1p`. */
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
