// The twin of reference/mix.ts. All tones of a block are judged at once, and the first that wants another choice gets it.
// Until the next fit, `into` keeps the nats of each tone's choice in `spare`, and its net value in `value`.
#include "candidate.h"

enum { MIX_PASSES = 3 };
static const float MIX_SHARES[MIX_PASSES] = {0.25f, 1, 1}, MOST_PENALTY_SLOPE = 15.0f / 16;

RECORD(Mix,
  /** Those of the best candidate. */
  Prices *prices;
  Population *others, *into;
  /** [B,N]. */
  float *stiffness;
  /** Room for each choice's nats and then its net value, [groups,1+size,N+1]. */
  Floats *choices;
);

/** Choice 0 is the best candidate. */
INLINE const Block *choice_of(const Mix *job, int group, int i, int a) {
  int size = job->others->size;
  Candidate *candidate = i == 0 ? candidate_of(job->prices->one, group) : candidate_of(job->others, group * size + i - 1);
  return block_of(job->into->level, candidate, a);
}

INLINE void take_choice(const Level *level, Mask where, const Block *from, const Floats *nats, Block *into) {
  int users = level->users;
  FOR_USERS(n) {
    copy_variables(level, where, from->user + n, into->user + n);
    set(where, &into->user[n].spare, nats[n]);
  }
  set(where, &into->value, nats[users]);
}

INLINE Floats penalty_of(Floats change, Floats stiffness, Floats bound) {
  Floats bounded = least(change, bound);
  return stiffness * bounded * (change - 0.5f * bounded);
}

/** An item is a group. */
KERNEL(Mix) {
  const Level *level = job->into->level;
  int users = level->users, count = job->others->size + 1, row = users + 1;
  Floats *stiffness = range.scratch, *bound = stiffness + users, *moved = bound + users;
  Floats place = __builtin_convertvector(ELEMENT, Floats);
  FOR_ITEMS(group) {
    Mask selected = selected_in(level, group);
    if (!any(selected)) continue;
    const Terms *terms = terms_of(level, group);
    Floats *choices = job->choices + (size_t)group * count * row;
    FOR_USERS(n) moved[n] = ZERO;

    for (int pass = 0; pass < MIX_PASSES; pass++) FOR_BLOCKS(a) {
      if (a == 0) FOR_USERS(n) {
        stiffness[n] = MIX_SHARES[pass] * of_scenarios(level, group, job->stiffness + n, users);
        bound[n] = MOST_PENALTY_SLOPE * terms[n].weight / (stiffness[n] + TINY);
      }
      Block *into = block_of(level, candidate_of(job->into, group), a);
      for (int i = 0; i < count; i++) {
        const Block *block = choice_of(job, group, i, a);
        FOR_USERS(n) choices[i * row + n] = nats_of(level, block->user + n);
        choices[i * row + users] = net_value(block, job->prices->of_budgets + group * users, users);
      }
      if (pass == 0) take_choice(level, selected, choice_of(job, group, 0, a), choices, into);

      for (Mask waiting = selected;;) {
        Floats held = into->value;
        FOR_USERS(n) held -= penalty_of(moved[n], stiffness[n], bound[n]);
        Floats highest = held;
        Ints chosen = {0};
        for (int i = 0; i < count; i++) {
          Floats net = choices[i * row + users];
          FOR_USERS(n) {
            Floats change = moved[n] + (choices[i * row + n] - into->user[n].spare);
            net -= penalty_of(change, stiffness[n], bound[n]);
          }
          chosen = pick_ints(net > highest, (Ints){0} + i, chosen);
          highest = most(highest, net);
        }
        Mask wants = waiting & (highest > held);
        if (!any(wants)) break;
        Floats first = -highest_of(level, pick(wants, -place, all(-FLOATS)));
        waiting &= place > first;
        for (int i = 0; i < count; i++) {
          Mask takes = (place == first) & (chosen == i);
          if (!any(takes)) continue;
          FOR_USERS(n) moved[n] += total(level, only(takes, choices[i * row + n] - into->user[n].spare));
          take_choice(level, takes, choice_of(job, group, i, a), choices + i * row, into);
        }
      }
    }
  }
}
