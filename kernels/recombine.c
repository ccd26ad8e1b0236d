// The twin of reference/recombine.ts.
#include "candidate.h"

RECORD(Recombine, /** Those of the best candidate. */ Prices *prices; Population *others, *into;);

INLINE Floats net_value(const Block *block, const Floats *budget_prices, int users) {
  Floats net = block->value;
  FOR_USERS(n) net -= budget_prices[n] * block->user[n].power;
  return net;
}

/** An item is a block of a group. */
KERNEL(Recombine) {
  const Level *level = job->into->level;
  int users = level->users, size = job->others->size;
  FOR_ITEMS(item) {
    int group = item / level->blocks, a = item % level->blocks;
    Mask selected = selected_in(level, group);
    if (!any(selected)) continue;
    Block *into = block_of(level, candidate_of(job->into, group), a);
    Floats highest = all(-INFINITE);
    for (int i = -1; i < size; i++) {
      Candidate *candidate = i < 0 ? candidate_of(job->prices->one, group) : candidate_of(job->others, group * size + i);
      const Block *block = block_of(level, candidate, a);
      Floats net = net_value(block, job->prices->of_budgets + group * users, users);
      Mask wins = selected & (net > highest);
      highest = most(highest, net);
      if (any(wins)) FOR_USERS(n) copy_variables(level, wins, block->user + n, into->user + n);
    }
  }
}
