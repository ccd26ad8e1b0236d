// The twin of src/loading/followers.ts. Raising a user's ratio changes the whole matrix of responses by rank one. Those
// changes wait, and are made many in one pass over the matrix, which is seldom in the cache.
#pragma once
#include "vector.h"

/** src/backends/simd/loading.ts leaves room for as many. */
enum { MOST_PENDING = 16 };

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

/** Makes the pending changes to one line. */
INLINE void update_line(const Followers *followers, Doubles *restrict line) {
  int vectors = followers->vectors, i = 0;
  const Doubles *a = followers->changes;
  for (; i + 4 <= followers->pending; i += 4, a += 4 * vectors) {
    const Doubles *b = a + vectors, *c = b + vectors, *d = c + vectors;
    const int *at = followers->pivot + i;
    double w = entry_of(line, at[0]);
    double x = entry_of(line, at[1]) + w * entry_of(a, at[1]);
    double y = entry_of(line, at[2]) + w * entry_of(a, at[2]) + x * entry_of(b, at[2]);
    double z = entry_of(line, at[3]) + w * entry_of(a, at[3]) + x * entry_of(b, at[3]) + y * entry_of(c, at[3]);
    for (int v = 0; v < vectors; v++) line[v] += (w * a[v] + x * b[v]) + (y * c[v] + z * d[v]);
  }
  for (; i < followers->pending; i++, a += vectors) {
    double w = entry_of(line, followers->pivot[i]);
    for (int v = 0; v < vectors; v++) line[v] += w * a[v];
  }
}

static void update_matrix(Followers *followers) {
  for (int line = 0; line < followers->lines; line++) update_line(followers, line_of(followers, line));
  followers->pending = 0;
}

/** Writes a line as it now stands to `current`. */
INLINE void read_line(const Followers *followers, int line, Doubles *current) {
  for (int v = 0; v < followers->vectors; v++) current[v] = line_of(followers, line)[v];
  update_line(followers, current);
}

/** Adds `ratio` to the ratio of the user whose line is `current`, and whose element is `own`. */
INLINE void follow(Followers *followers, const Doubles *current, int own, double ratio) {
  double echo = ratio / (1 - ratio * entry_of(current, own));
  Doubles *change = followers->changes + followers->pending * followers->vectors;
  for (int v = 0; v < followers->vectors; v++) change[v] = echo * current[v];
  followers->pivot[followers->pending++] = own;
  if (followers->pending == MOST_PENDING) update_matrix(followers);
}
