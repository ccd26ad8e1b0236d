// The twin of reference/mix.ts. All tones of a block are judged at once, and the first that wants another choice gets it.
// Until their next fit, the choices keep their nats in `spare` and their net value in `value`. There `into` keeps the
// number of each tone's choice.
#include "candidate.h"

enum { MIX_PASSES = 3 };
static const float MIX_SHARES[MIX_PASSES] = {0.25f, 1, 1};

RECORD(Mix,
  /** Those of the best candidate. */
  Prices *prices;
  Population *others, *into;
  /** [B,N]. */
  float *stiffness, *steepest, *lack;
);

/** Choice 0 is the best candidate. */
INLINE Block *choice_of(const Mix *job, int group, int i, int a) {
  int size = job->others->size;
  Candidate *candidate = i == 0 ? candidate_of(job->prices->one, group) : candidate_of(job->others, group * size + i - 1);
  return block_of(job->into->level, candidate, a);
}

/** One user's penalty, and what it has to go by on the present block. */
typedef struct {
  Floats stiffness, bound, surplus;
  /** The nats of each tone's choice. */
  Floats held;
} UserPenalty;

/** Gives each tone of block `a` its best choice, in turn. */
INLINE void choose(const Mix *job, int group, int a, Mask waiting, UserPenalty *restrict penalty) {
  const Level *level = job->into->level;
  int users = level->users, count = job->others->size + 1;
  Floats *chosen = &block_of(level, candidate_of(job->into, group), a)->value;
  Floats place = __builtin_convertvector(ELEMENT, Floats);
  for (int i = 0; i < count; i++) {
    const User *user = choice_of(job, group, i, a)->user;
    FOR_USERS(n) set(*chosen == (float)i, &penalty[n].held, user[n].spare);
  }
  for (;;) {
    Floats highest = all(-INFINITE), held = ZERO, best = ZERO;
    for (int i = 0; i < count; i++) {
      const Block *block = choice_of(job, group, i, a);
      Floats net = block->value;
      FOR_USERS(n) {
        Floats x = penalty[n].surplus + (block->user[n].spare - penalty[n].held), bounded = least(x, penalty[n].bound);
        net -= penalty[n].stiffness * bounded * (x - 0.5f * bounded);
      }
      set(*chosen == (float)i, &held, net);
      set(net > highest, &best, all(i));
      highest = most(highest, net);
    }
    Mask wants = waiting & (highest > held + LEAST_MIX_GAIN * magnitude(choice_of(job, group, 0, a)->value));
    if (!any(wants)) return;
    Floats first = -highest_of(level, pick(wants, -place, all(-FLOATS)));
    waiting &= place > first;
    set(place == first, chosen, best);
    for (int i = 0; i < FLOATS; i += level->span) {
      int element = (int)first[i];
      if (element == FLOATS) continue;
      const User *user = choice_of(job, group, (int)best[element], a)->user;
      FOR_USERS(n) penalty[n].surplus += only(first == first[i], all(user[n].spare[element] - penalty[n].held[element]));
    }
  }
}

/** An item is a group. */
KERNEL(Mix) {
  const Level *level = job->into->level;
  int users = level->users, count = job->others->size + 1;
  UserPenalty *penalty = range.scratch;
  FOR_ITEMS(group) {
    Mask selected = selected_in(level, group);
    if (!any(selected)) continue;
    Candidate *into = candidate_of(job->into, group);
    FOR_BLOCKS(a) {
      block_of(level, into, a)->value = ZERO;
      for (int i = 0; i < count; i++) {
        Block *block = choice_of(job, group, i, a);
        FOR_USERS(n) block->user[n].spare = nats_of(level, block->user + n);
        block->value = net_value(block, job->prices->of_budgets + group * users, users);
      }
    }
    FOR_USERS(n) penalty[n].surplus = -of_scenarios(level, group, job->lack + n, users);
    for (int pass = 0; pass < MIX_PASSES; pass++) {
      FOR_USERS(n) {
        penalty[n].stiffness = MIX_SHARES[pass] * of_scenarios(level, group, job->stiffness + n, users);
        penalty[n].bound = of_scenarios(level, group, job->steepest + n, users) / (penalty[n].stiffness + TINY);
      }
      FOR_BLOCKS(a) choose(job, group, a, selected, penalty);
    }
    FOR_BLOCKS(a) for (int i = 0; i < count; i++) {
      Block *block = block_of(level, into, a);
      const User *user = choice_of(job, group, i, a)->user;
      FOR_USERS(n) copy_variables(level, selected & (block->value == (float)i), user + n, block->user + n);
    }
  }
}
