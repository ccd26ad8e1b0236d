// The caller's own numbers, as in src/model/types.ts. A row is one tone of one scenario, counted through the batch.
#pragma once
#include "kernel.h"

RECORD(Batch,
  int scenarios, tones, users;
  double gap;
  /** `self_gain` may be null. */
  double *noise, *mask, *budget, *self_gain;
  /** The gains of the rows from `first_row` to `end_row`, as float32 if `is_single` and otherwise as float64. */
  void *gain;
  int is_single, first_row, end_row;
  /** `paths` is 0 for dense gains. Otherwise `gain` has the paths of all rows, and FindLinks fills `path_index`. */
  int paths, *path_index;
  double *coupling;
  /** Kernels set this to 1 when they pass a value that is not valid. */
  int *is_suspect;
);

static const double LARGEST_DOUBLE = 0x1.fffffffffffffp1023;

/** Whether a number is finite, and 0 or more. */
INLINE bool is_amount(double value) { return value >= 0 && value <= LARGEST_DOUBLE; }

/** Where the dense gains into a receiver begin. */
INLINE size_t gains_into(const Batch *batch, int row, int receiver) {
  return ((size_t)(row - batch->first_row) * batch->users + receiver) * batch->users;
}

INLINE double gain_at(const Batch *batch, bool is_single, size_t at) {
  return is_single ? ((const float *)batch->gain)[at] : ((const double *)batch->gain)[at];
}

INLINE Doubles load_gains(const Batch *batch, bool is_single, size_t at) {
  return is_single ? load_widened((const float *)batch->gain + at) : load_doubles((const double *)batch->gain + at);
}

/** One gain, dense or factored. */
INLINE double gain_between(const Batch *batch, bool is_single, int row, int receiver, int transmitter) {
  if (!batch->paths) return gain_at(batch, is_single, gains_into(batch, row, receiver) + transmitter);
  size_t pair = ((size_t)(row / batch->tones) * batch->users + receiver) * batch->users + transmitter;
  return batch->coupling[pair] * gain_at(batch, is_single, (size_t)row * batch->paths + batch->path_index[pair]);
}

/** Makes a vector of each of the first `count` numbers of `rows` rows, which lie `stride` apart. The last row fills it. */
INLINE void load_columns(const void *values, bool is_single, size_t at, size_t stride, int rows, int count, Doubles *to) {
  const Batch source = {.gain = (void *)values};
  for (int first = 0; first < count; first += DOUBLES) {
    Doubles block[DOUBLES];
    UNROLLED for (int t = 0; t < DOUBLES; t++) block[t] = load_gains(&source, is_single, at + lesser(t, rows - 1) * stride + first);
    transpose_doubles(block);
    UNROLLED for (int i = 0; i < DOUBLES; i++)
      if (first + i < count) to[first + i] = block[i];
  }
}

/** The same for whole rows of an array, from `row` on. */
APART void load_rows(const void *values, bool is_single, size_t row, int rows, int count, Doubles *to) {
  if (is_single) load_columns(values, true, row * count, count, rows, count, to);
  else load_columns(values, false, row * count, count, rows, count, to);
}

/** The gain of a pair of [B,N,N] on the rows whose paths have been loaded. */
INLINE Doubles factored_gain(const Batch *batch, const Doubles *paths, size_t pair) {
  return batch->coupling[pair] * paths[batch->path_index[pair]];
}

/** The direct gains of `count` users from `first` on. Beyond those, the last is repeated. */
INLINE Doubles direct_gains(const Batch *batch, bool is_single, int row, int first, int count) {
  size_t start = gains_into(batch, row, first) + first, step = batch->users + 1;
  Doubles direct;
  UNROLLED for (int i = 0; i < DOUBLES; i++) direct[i] = gain_at(batch, is_single, start + lesser(i, count - 1) * step);
  return direct;
}

typedef uint32_t Words __attribute__((vector_size(64)));

/** Raises `highest` to the words of `count` gains from `from` on, read as unsigned. */
INLINE Words highest_word(const Batch *batch, bool is_single, size_t from, size_t count, Words highest) {
  size_t width = is_single ? 1 : 2, i = 0;
  const uint32_t *words = (const uint32_t *)batch->gain + from * width;
  Words next;
#pragma clang loop unroll(disable)
  for (count *= width; i + FLOATS <= count; i += FLOATS) {
    __builtin_memcpy(&next, words + i, sizeof next);
    highest = __builtin_elementwise_max(highest, next);
  }
  if (i == count) return highest;
  __builtin_memcpy(&next, words + i, sizeof next);
  return __builtin_elementwise_max(highest, next & (Words)(ELEMENT < (int)(count - i)));
}

/**
 * Notes in the batch if a gain was negative, infinite or NaN. Its word with the sign and the exponent is then at least
 * that of infinity. So is that of −0.
 */
INLINE void check_words(const Batch *batch, Words highest) {
  if (any(batch->is_single ? highest >= 0x7f800000u : (highest >= 0x7ff00000u) & ((ELEMENT & 1) == 1)))
    *batch->is_suspect = 1;
}
