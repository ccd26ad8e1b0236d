// The twin of reference/widen.ts.
#include "cross.h"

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
    Floats *noise = gains_of(level, group, item % level->blocks), dead = all(DEAD_NOISE);
    Floats *cross = noise + BOUND_ROWS * users, *end = noise + (level->is_factored ? FACTOR_ROWS : BOUND_ROWS + users) * users;
    if (level->is_factored) FOR_USERS(n) *cross = least(*cross * factor, all(MOST_SCALE)), cross++;
    for (; cross < end; cross++) *cross = bounded_cross(*cross * factor);
    FOR_USERS(n) noise[n] = pick(noise[n] < dead, least(most(noise[n] * factor, all(LEAST_NOISE)), dead), dead);
  }
}
