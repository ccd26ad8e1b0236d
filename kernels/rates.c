// The twin of reference/rates.ts.
#include "candidate.h"

RECORD(Rates, Population *one; float *nats, *slope, *spent, *free;);

/** An item is a user of a group. */
KERNEL(Rates) {
  const Level *level = job->one->level;
  int users = level->users;
  FOR_ITEMS(item) {
    int group = item / users, n = item % users;
    if (!any(selected_in(level, group))) continue;
    Floats nats = ZERO, slope = ZERO, spent = ZERO, free = ZERO;
    FOR_BLOCKS(a) {
      const User *user = block_of(level, candidate_of(job->one, group), a)->user + n;
      Floats power = user->power, interference = user->interference;
      Floats limit = limit_of(level, level->terms + item, user, masks_in(gains_of(level, group, a), users)[n]);
      nats += nats_of(level, user);
      slope += only(power < (float)level->max_sinr * interference, power / (interference + power));
      spent += power;
      free += only((power > 0) & (power < AT_LIMIT * limit), all(1));
    }
    to_scenarios(level, group, job->nats + n, users, total(level, nats));
    to_scenarios(level, group, job->slope + n, users, total(level, slope));
    to_scenarios(level, group, job->spent + n, users, total(level, spent));
    to_scenarios(level, group, job->free + n, users, total(level, free));
  }
}
