// The normalised crosstalk of a block. It is stored whole, or as factors from which a column is built when it is needed.
//
//   Stored whole    noise [N], masks [N], then a column [N] for each transmitter
//   As factors      noise [N], masks [N], each receiver's scale [N], the diagonal [N], then the paths [P]
#pragma once
#include "candidate.h"

static const float MOST_SCALE = 1e30f;

enum { BOUND_ROWS = 2, SCALE_ROW = 2, DIAGONAL_ROW = 3, FACTOR_ROWS = 4 };

/** A coupling too weak to matter is dropped before it can become a slow denormal. */
INLINE Floats bounded_cross(Floats cross) { return only(cross >= LEAST_CROSS, least(cross, all(MOST_CROSS))); }

/** Scenario b's crosstalk from transmitter n into another receiver m, from a block of factors. */
INLINE Floats cross_of(const Level *level, int b, const Floats *factors, size_t n, size_t m) {
  size_t users = level->users;
  Link link = level->links[(b * users + n) * users + m];
  return bounded_cross(link.coupling * (factors + FACTOR_ROWS * users)[link.path] * factors[SCALE_ROW * users + m]);
}

/** Whether hot loops take `cross_of` straight into registers: a vector is one scenario's, and fits two of them. */
INLINE bool builds_inline(const Level *level) {
  return PARTS == PARTS_AT_ONCE && level->is_factored && level->span == FLOATS && !level->has_diagonal;
}

/** Builds from a block of factors the column of transmitter n or, if `is_row`, the row of receiver n. */
APART void multiply_out(const Level *level, int group, const Floats *factors, int n, bool is_row, Floats *restrict to) {
  const Level own = *level;
  size_t users = own.users;
  int first = group * group_size(&own), end = lesser(first + group_size(&own), own.scenarios);
  if (is_row) for (size_t m = 0; m < users; m++) to[m] = cross_of(&own, first, factors, m, n);
  else for (size_t m = 0; m < users; m++) to[m] = cross_of(&own, first, factors, n, m);
  for (int b = first + 1; b < end; b++) for (int m = 0; m < own.users; m++)
    set(scenarios_in(&own, group) == b, to + m, cross_of(&own, b, factors, is_row ? m : n, is_row ? n : m));
  to[n] = factors[DIAGONAL_ROW * users + n];
}

/** What a unit of power adds to each user's interference, for `count` transmitters from n on. They may be built in `room`. */
INLINE const Floats *columns_of(const Level *level, int group, const Floats *gains, int n, int count, Floats *room) {
  if (!level->is_factored) return gains + (size_t)(BOUND_ROWS + n) * level->users;
  for (int i = 0; i < count; i++) multiply_out(level, group, gains, n + i, false, room + i * level->users);
  return room;
}

/** What receiver m hears of each transmitter, at every `row_stride`-th place. It may be built in `room`. */
INLINE const Floats *row_of(const Level *level, int group, const Floats *gains, int m, Floats *room) {
  if (!level->is_factored) return gains + BOUND_ROWS * level->users + m;
  return multiply_out(level, group, gains, m, true, room), room;
}
INLINE size_t row_stride(const Level *level) { return level->is_factored ? 1 : level->users; }

/** Where a block of factors is to be made: in its place on the level, or in `room` if `finish_block` writes it out. */
INLINE Floats *open_block(const Level *level, int group, int block, Floats *room) {
  return level->is_factored ? gains_of(level, group, block) : room;
}

INLINE void finish_block(const Level *level, int group, int block, const Floats *factors) {
  if (level->is_factored) return;
  int users = level->users;
  Floats *to = gains_of(level, group, block);
  __builtin_memcpy(to, factors, BOUND_ROWS * users * sizeof(Floats));
  FOR_USERS(n) multiply_out(level, group, factors, n, false, to + (size_t)(BOUND_ROWS + n) * users);
}
