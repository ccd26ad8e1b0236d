// The twin of reference/contest.ts.
#include "candidate.h"

RECORD(SelectContested, Population *one; double share; int *any_selected;);

/** Its one item is the chunk. */
KERNEL(SelectContested) {
  (void)range;
  const Level *level = job->one->level;
  int users = level->users;
  *job->any_selected = 0;
  for (int group = 0; group < level->groups; group++) {
    Mask selected = selected_in(level, group);
    Floats alone = ZERO;
    if (any(selected)) FOR_BLOCKS(a) {
      Floats highest = ZERO;
      FOR_USERS(n) highest = most(highest, value_alone(level, group, gains_of(level, group, a), n, users));
      alone += highest;
    }
    selected &= total(level, alone) >= (float)job->share * candidate_of(job->one, group)->objective;
    to_scenarios(level, group, level->selected, 1, only(selected, all(1)));
    *job->any_selected |= any(selected);
  }
}
