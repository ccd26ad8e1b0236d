// The twin of reference/keep-best.ts.
#include "candidate.h"

static void copy(const Level *level, Mask where, Candidate *from, Candidate *to) {
  if (!any(where)) return;
  int users = level->users;
  FOR_BLOCKS(a) {
    Block *source = block_of(level, from, a), *target = block_of(level, to, a);
    set(where, &target->value, source->value);
    FOR_USERS(n) {
      copy_variables(level, where, source->user + n, target->user + n);
      set(where, &target->user[n].interference, source->user[n].interference);
    }
  }
  set(where, &to->objective, from->objective);
  to->converged = pick_ints(where, from->converged, to->converged);
}

RECORD(Copy, Population *one, *into; int place;);

/** An item is a group. */
KERNEL(Copy) {
  const Level *level = job->one->level;
  FOR_ITEMS(group) {
    Candidate *to = candidate_of(job->into, group * job->into->size + job->place);
    copy(level, selected_in(level, group), candidate_of(job->one, group), to);
  }
}

RECORD(KeepBest, Population *population, *best; double tolerance; int deselects;);

/** An item is a group. */
KERNEL(KeepBest) {
  const Level *level = job->best->level;
  int size = job->population->size;
  FOR_ITEMS(group) {
    Mask selected = selected_in(level, group);
    Candidate *best = candidate_of(job->best, group);
    Floats highest = all(-INFINITE);
    Ints winner = {0};
    for (int i = 0; i < size; i++) {
      Floats objective = candidate_of(job->population, group * size + i)->objective;
      winner = pick_ints(objective > highest, i + (Ints){0}, winner);
      highest = most(highest, objective);
    }
    Floats gain = highest - best->objective, margin = (float)job->tolerance * magnitude(highest);
    Mask is_kept = selected & (gain > margin * -0.25f);
    for (int i = 0; i < size; i++) copy(level, is_kept & (winner == i), candidate_of(job->population, group * size + i), best);
    if (job->deselects) to_scenarios(level, group, level->selected, 1, only(selected & (gain > margin), all(1)));
  }
}
