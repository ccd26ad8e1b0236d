// The twin of reference/amplify.ts.
#include "candidate.h"

RECORD(Amplify, Population *one;);

/** An item is a group. */
KERNEL(Amplify) {
  const Level *level = job->one->level;
  int users = level->users;
  FOR_ITEMS(group) {
    Candidate *candidate = candidate_of(job->one, group);
    Floats fullest = only(~selected_in(level, group), all(1));
    for (int n = 0; n < users && any(fullest < 1); n++) {
      const Terms *terms = terms_of(level, group) + n;
      Floats spent = ZERO;
      FOR_BLOCKS(a) {
        Floats power = block_of(level, candidate, a)->user[n].power;
        fullest = most(fullest, only(power > 0, power / masks_in(gains_of(level, group, a), users)[n]));
        spent += power;
      }
      spent = total(level, spent);
      fullest = highest_of(level, most(fullest, only(spent > 0, pick(terms->price > 0, all(1), spent / terms->budget))));
    }
    Mask rises = (fullest > 0) & (fullest < 1);
    if (any(rises)) FOR_BLOCKS(a) FOR_USERS(n) {
      Floats *power = &block_of(level, candidate, a)->user[n].power;
      set(rises, power, *power / fullest);
    }
  }
}
