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

/** The ratios of eight receivers of a row, from `first` on. `power` has the row's two sets in turn, padded with zeros. */
INLINE void score_receivers(const Sinr *job, const Batch *batch, bool is_single, int row, int first, const Doubles *power) {
  int users = batch->users, vectors = (users + DOUBLES - 1) / DOUBLES, own = first / DOUBLES;
  Longs in_last = first_doubles(users - DOUBLES * (vectors - 1));
  Doubles heard[2][DOUBLES];
#pragma clang loop unroll(full)
  for (int i = 0; i < DOUBLES; i++) {
    size_t at = gains_into(batch, row, lesser(first + i, users - 1));
    // A user's own signal is left out rather than subtracted, since it may be 16 decades above the rest.
    Longs is_crosstalk = (DOUBLE_ELEMENT != i) & first_doubles(users - first);
    Doubles gain = only_doubles(is_crosstalk, load_gains(batch, is_single, at + first));
    Doubles a = gain * power[2 * own], b = gain * power[2 * own + 1];
#pragma clang loop unroll(disable)
    for (int j = 0; j < vectors; j++) {
      if (j == own) continue;
      gain = load_gains(batch, is_single, at + j * DOUBLES);
      if (j == vectors - 1) gain = only_doubles(in_last, gain);
      a += gain * power[2 * j];
      b += gain * power[2 * j + 1];
    }
    heard[0][i] = a;
    heard[1][i] = b;
  }
  size_t i = (size_t)row * users + first, size = (size_t)batch->scenarios * batch->tones * users;
  Doubles direct = direct_gains(batch, is_single, row, first), noise = load_doubles(batch->noise + i);
  for (int set = 0; set < 2; set++) {
    Doubles ratio = direct * power[2 * own + set] / (batch->gap * (noise + sums_of(heard[set])));
    store_doubles(job->ratios + set * size + i, ratio, users - first);
  }
}

/** An item is one of the rows whose gains are in memory. */
KERNEL(Sinr) {
  const Batch batch = *job->batch;
  int users = batch.users;
  Doubles *power = range.scratch;
  FOR_ITEMS(item) {
    int row = batch.first_row + item;
    for (int n = 0; n < users; n += DOUBLES) {
      power[2 * n / DOUBLES] = only_doubles(first_doubles(users - n), load_doubles(job->first + (size_t)row * users + n));
      power[2 * n / DOUBLES + 1] = only_doubles(first_doubles(users - n), load_doubles(job->second + (size_t)row * users + n));
    }
    for (int first = 0; first < users; first += DOUBLES) {
      if (batch.is_single) score_receivers(job, &batch, true, row, first, power);
      else score_receivers(job, &batch, false, row, first, power);
    }
  }
}

RECORD(Multiply,
  Batch *batch;
  double *ratios;
  double max_sinr;
  /** Each user's bits are log2(1 + product) + exponent, [2,B,N]. */
  double *product, *exponent;
);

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
KERNEL(Multiply) {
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
    store_doubles(job->product + item * users + n, product, users - n);
    store_doubles(job->exponent + item * users + n, exponent, users - n);
  }
}
