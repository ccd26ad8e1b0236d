// The twin of reference/contest.ts.
#include "cross.h"

RECORD(SelectContested, Population *one; double share; int *any_selected;);

/** Its one item is the chunk. */
KERNEL(SelectContested) {
  const Level *level = job->one->level;
  int users = level->users;
  Floats *room = range.scratch;
  *job->any_selected = 0;
  for (int group = 0; group < level->groups; group++) {
    Mask selected = selected_in(level, group);
    Floats stakes = ZERO;
    if (any(selected)) FOR_BLOCKS(a) {
      const Floats *gains = gains_of(level, group, a);
      Floats stake = ZERO;
      FOR_USERS(n) {
        const Floats *column = columns_of(level, group, gains, n, 1, room), *row = row_of(level, group, gains, n, room + users);
        Floats product = ZERO;
        FOR_USERS(m) if (m != n) product = most(product, column[m] * row[m * row_stride(level)]);
        if (any(product > DROWNING)) stake = most(stake, only(product > DROWNING, value_alone(level, group, gains, n)));
      }
      stakes += stake;
    }
    selected &= total(level, stakes) >= (float)job->share * candidate_of(job->one, group)->objective;
    to_scenarios(level, group, level->selected, 1, only(selected, all(1)));
    *job->any_selected |= any(selected);
  }
}
