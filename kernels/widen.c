// The twin of reference/widen.ts.
#include "candidate.h"

RECORD(Widen, Level *level; /** [B]. */ float *factors;);

/** An item is a block of a group. */
KERNEL(Widen) {
  const Level *level = job->level;
  int users = level->users;
  FOR_ITEMS(item) {
    int group = item / level->blocks;
    Mask selected = selected_in(level, group);
    if (!any(selected)) continue;
    Floats factor = pick(selected, of_scenarios(level, group, job->factors, 1), all(1));
    Floats *cross = gains_of(level, group, item % level->blocks), *noise = cross + users * users, dead = all(DEAD_NOISE);
    for (; cross < noise; cross++) *cross = only(*cross * factor >= LEAST_CROSS, least(*cross * factor, all(MOST_CROSS)));
    FOR_USERS(n) noise[n] = pick(noise[n] < dead, least(most(noise[n] * factor, all(LEAST_NOISE)), dead), dead);
  }
}
