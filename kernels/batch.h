// The caller's own numbers, as in src/problem/types.ts. A row is one tone of one scenario, counted through the batch.
#pragma once
#include "kernel.h"

RECORD(Batch,
  int scenarios, tones, users;
  double gap;
  double *noise, *mask, *budget;
  /** The gains of the rows from `first_row` to `end_row`, as float32 if `is_single` and otherwise as float64. */
  void *gain;
  int is_single, first_row, end_row;
  /** Kernels set this to 1 when they pass a value that is not valid. */
  int *is_suspect;
);

static const double LARGEST_DOUBLE = 0x1.fffffffffffffp1023;

/** Where the gains into a receiver begin. */
INLINE size_t gains_into(const Batch *batch, int row, int receiver) {
  return ((size_t)(row - batch->first_row) * batch->users + receiver) * batch->users;
}

INLINE double gain_at(const Batch *batch, bool is_single, size_t at) {
  return is_single ? ((const float *)batch->gain)[at] : ((const double *)batch->gain)[at];
}

INLINE Doubles load_gains(const Batch *batch, bool is_single, size_t at) {
  return is_single ? load_widened((const float *)batch->gain + at) : load_doubles((const double *)batch->gain + at);
}

/** The direct gains of eight users from `first` on. Beyond the last user, its gain is repeated. */
INLINE Doubles direct_gains(const Batch *batch, bool is_single, int row, int first) {
  size_t start = gains_into(batch, row, 0), step = batch->users + 1;
  Doubles direct;
  for (int i = 0; i < DOUBLES; i++)
    direct[i] = gain_at(batch, is_single, start + lesser(first + i, batch->users - 1) * step);
  return direct;
}

/** Notes in the batch if any of the gains from `from` to `to` is negative, infinite or NaN. */
INLINE void check_gains(const Batch *batch, size_t from, size_t to) {
  // Read as unsigned, the word with the sign and the exponent is then at least that of infinity. So is that of −0.
  typedef uint32_t Words __attribute__((vector_size(64)));
  size_t width = batch->is_single ? 1 : 2;
  const uint32_t *words = (const uint32_t *)batch->gain + from * width;
  size_t count = (to - from) * width;
  Words highest = {0}, next;
  for (size_t i = 0; i < count; i += FLOATS) {
    __builtin_memcpy(&next, words + i, sizeof next);
    if (count - i < FLOATS) next &= (Words)(ELEMENT < (int)(count - i));
    highest = __builtin_elementwise_max(highest, next);
  }
  if (any(batch->is_single ? highest >= 0x7f800000u : (highest >= 0x7ff00000u) & ((ELEMENT & 1) == 1)))
    *batch->is_suspect = 1;
}
