// Powers on their way in and out, as [any,T,N].
#include "candidate.h"

RECORD(Start,
  Population *into;
  float *power;
  /** 1 if there is a spectrum for each scenario, and 0 if there is one for each candidate of a scenario. */
  int is_own;
);

/** An item is a candidate. */
KERNEL(Start) {
  const Level *level = job->into->level;
  int users = level->users, size = job->into->size;
  FOR_ITEMS(index) {
    Mask selected = selected_in(level, index / size);
    Ints spectrum = job->is_own ? scenarios_in(level, index) : index % size + (Ints){0};
    if (any(selected)) FOR_BLOCKS(a) {
      Ints tone = tones_in(level, a);
      Mask where = selected & (tone < level->tones);
      Ints place = where & ((spectrum * level->tones + tone) * users);
      User *user = block_of(level, candidate_of(job->into, index), a)->user;
      FOR_USERS(n) {
        set(where, &user[n].power, gather(job->power + n, place));
        set(where, &user[n].sensitivity, all(1));
      }
    }
  }
}

RECORD(Objectives, Population *one; float *objectives;);

/** An item is a group. */
KERNEL(Objectives) {
  FOR_ITEMS(group) to_scenarios(job->one->level, group, job->objectives, 1, candidate_of(job->one, group)->objective);
}

RECORD(Read, Population *one; float *power; uint8_t *converged;);

/** An item is a scenario. */
KERNEL(Read) {
  const Level *level = job->one->level;
  int users = level->users;
  FOR_ITEMS(b) {
    Candidate *candidate = candidate_of(job->one, group_of(level, b));
    job->converged[b] = candidate->converged[element_of(level, b, 0)] != 0;
    float *to = job->power + (size_t)b * level->tones * users;
    for (int t = 0; t < level->tones; t++) {
      const float *from = (const float *)&block_of(level, candidate, 0)->user->power + place_of(level, b, t);
#pragma clang loop vectorize(disable)
      FOR_USERS(n) *to++ = from[n * (sizeof(User) / sizeof(float))];
    }
  }
}
