// The twin of src/backends/reference/loading/followers.ts. Raising a user's ratio changes the whole matrix of responses by rank one. Those
// changes wait, and are made many in one pass over the matrix, which is seldom in the cache.
#pragma once
#include "kernel.h"

/** Their factors fill half of the registers. */
enum { LINES_AT_ONCE = PARTS == 1 ? 4 : PARTS == 2 ? 2 : 1 };

/** A change is the same for the matrix and its transpose, so the lines may be the rows or the columns. */
typedef struct {
  int lines, vectors, pending;
  /** Change i adds to every line its element `pivot[i]` times line i of `changes`, after the changes before it. */
  int pivot[MOST_PENDING];
  Doubles *matrix, *changes;
} Followers;

INLINE Doubles *line_of(const Followers *followers, int line) {
  return followers->matrix + (size_t)line * followers->vectors;
}

INLINE double entry_of(const Doubles *line, int i) { return ((const double *)line)[i]; }

/** Makes the pending changes to `count` consecutive lines, which share the loads of each change. */
INLINE void update_lines(const Followers *followers, Doubles *restrict first, int count) {
  size_t vectors = followers->vectors;
  int i = 0, pending = followers->pending;
  const Doubles *a = followers->changes;
  for (; i + 4 <= pending; i += 4, a += 4 * vectors) {
    const Doubles *b = a + vectors, *c = b + vectors, *d = c + vectors;
    const int *at = followers->pivot + i;
    double w[LINES_AT_ONCE], x[LINES_AT_ONCE], y[LINES_AT_ONCE], z[LINES_AT_ONCE];
    UNROLLED for (int j = 0; j < count; j++) {
      const Doubles *line = first + j * vectors;
      w[j] = entry_of(line, at[0]);
      x[j] = entry_of(line, at[1]) + w[j] * entry_of(a, at[1]);
      y[j] = entry_of(line, at[2]) + w[j] * entry_of(a, at[2]) + x[j] * entry_of(b, at[2]);
      z[j] = entry_of(line, at[3]) + w[j] * entry_of(a, at[3]) + x[j] * entry_of(b, at[3]) + y[j] * entry_of(c, at[3]);
    }
#pragma clang loop unroll(disable)
    for (size_t v = 0; v < vectors; v++)
      UNROLLED for (int j = 0; j < count; j++)
        first[j * vectors + v] += (w[j] * a[v] + x[j] * b[v]) + (y[j] * c[v] + z[j] * d[v]);
  }
  for (; i < pending; i++, a += vectors) {
    UNROLLED for (int j = 0; j < count; j++) {
      Doubles *line = first + j * vectors;
      double w = entry_of(line, followers->pivot[i]);
      for (size_t v = 0; v < vectors; v++) line[v] += w * a[v];
    }
  }
}

static void update_matrix(Followers *followers) {
  int line = 0;
  for (; line + LINES_AT_ONCE <= followers->lines; line += LINES_AT_ONCE) {
    // The matrix is seldom in the cache, and the first thing read of a line lies anywhere in it.
    for (int v = 0; v < LINES_AT_ONCE * followers->vectors; v++)
      __builtin_prefetch(line_of(followers, line + LINES_AT_ONCE) + v);
    update_lines(followers, line_of(followers, line), LINES_AT_ONCE);
  }
  for (; line < followers->lines; line++) update_lines(followers, line_of(followers, line), 1);
  followers->pending = 0;
}

/** Writes a line as it now stands to `current`. */
INLINE void read_line(const Followers *followers, int line, Doubles *current) {
  for (int v = 0; v < followers->vectors; v++) current[v] = line_of(followers, line)[v];
  update_lines(followers, current, 1);
}

/** Adds `ratio` to the ratio of the user whose line is `current`, and whose element is `own`. */
INLINE void follow(Followers *followers, const Doubles *current, int own, double ratio) {
  double echo = ratio / (1 - ratio * entry_of(current, own));
  Doubles *change = followers->changes + followers->pending * followers->vectors;
  for (int v = 0; v < followers->vectors; v++) change[v] = echo * current[v];
  followers->pivot[followers->pending++] = own;
  if (followers->pending == MOST_PENDING) update_matrix(followers);
}
