// Bounds a vector of boxes, and finds where each would be split. src/solve/bound/search.ts chooses the boxes.
#include "bound.h"

RECORD(VisitBoxes,
  PricedTone *tone;
  /** Room for a `BoxUser` for each user. */
  void *user;
  /** A slot holds the numbers of a box. */
  double *slots;
  /** A vector for each field of `BoxVisit`. */
  void *visit;
  /** What a box must exceed to stay open. */
  double *level;
);

/** As in src/backends/simd/boxes.ts. */
typedef struct {
  /** Each box is that of a slot, with the interval at `place` narrowed. If it stays open it goes into another slot. */
  Doubles from, place, low, high, into;
  /** Its bound, which is -Infinity if it is empty, its value at the iterate, and whether a user has become loud. */
  Doubles bound, value, is_raised;
  Split split;
} BoxVisit;

/** An item is a box. There are DOUBLES at most, and they repeat to fill the vectors. */
KERNEL(VisitBoxes) {
  const PricedTone *tone = job->tone;
  BoxUser *user = job->user;
  BoxVisit *visit = job->visit;
  size_t width = BOX_NUMBERS * tone->users;
  for (int lane = 0, box = 0; lane < DOUBLES; lane++, box = box + 1 < range.to ? box + 1 : 0) {
    const double *number = job->slots + (size_t)visit->from[box] * width;
    FOR_TONE_USERS(n) for (int i = 0; i < BOX_NUMBERS; i++) ((double *)(user + n))[DOUBLES * i + lane] = *number++;
    int place = visit->place[box];
    double *ends = (double *)(user + place / BOX_NUMBERS) + DOUBLES * (place % BOX_NUMBERS) + lane;
    ends[0] = visit->low[box];
    ends[DOUBLES] = visit->high[box];
  }
  FOR_TONE_USERS(n) user[n].sent = user[n].power;

  Longs holds_points = ~tighten_boxes(tone, user);
  visit->bound = all_doubles(-ENDLESS);
  if (any_longs(holds_points)) set_doubles(holds_points, &visit->bound, relax_boxes(tone, user));
  Longs is_open = ~(visit->bound <= *job->level);
  if (!any_longs(is_open)) return;

  Doubles excess = visit->bound - *job->level;
  visit->split = choose_split(tone, user, excess, &visit->value);
  visit->is_raised = only_doubles(raise_quiet(tone, user, is_open, excess), all_doubles(1));
  for (int box = 0; box < range.to; box++) {
    double *number = job->slots + (size_t)visit->into[box] * width;
    if (is_open[box]) FOR_TONE_USERS(n) for (int i = 0; i < BOX_NUMBERS; i++) *number++ = ((double *)(user + n))[DOUBLES * i + box];
  }
}
