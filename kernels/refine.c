// The twin of reference/refine.ts. The host runs FindSources, and then Refine.
#include "candidate.h"

RECORD(FindSources,
  Level *level, *all_tones;
  int *tones;
  /** For each tone of the coarse level, the place of the one whose variables it hands on, [B,T]. */
  int *sources;
);

static bool is_outlier(const Level *level, int b, int k) {
  if (k == 0 || k == level->tones - 1) return false;
  const float *below = gains_of_tone(level, b, k - 1), *own = gains_of_tone(level, b, k);
  const float *above = gains_of_tone(level, b, k + 1);
  int users = level->users, unlike = 0;
#pragma clang loop vectorize(disable)
  FOR_USERS(n) {
    size_t e = FLOATS * n;
    unlike += is_unlike(own[e], below[e]) && is_unlike(own[e], above[e]);
  }
  return 2 * unlike > users;
}

/** An item is a scenario. */
KERNEL(FindSources) {
  int count = job->level->tones;
  FOR_ITEMS(b) for (int t = 0; t < count; t++) {
    int source = is_outlier(job->all_tones, b, job->tones[t]) ? (t > 0 ? t - 1 : 1 % count) : t;
    job->sources[b * count + t] = source;
  }
}

RECORD(Refine, Population *coarse, *fine; int *nearest, *sources;);

/** An item is a block of a group of `fine`. */
KERNEL(Refine) {
  const Level own = *job->fine->level, *level = &own, *coarse = job->coarse->level;
  int users = level->users;
  FOR_ITEMS(item) {
    int group = item / level->blocks, a = item % level->blocks;
    int first = group * group_size(level), end = lesser(first + group_size(level), level->scenarios);
    int first_tone = a * level->span, end_tone = lesser(first_tone + level->span, level->tones);
    Ints scenario = scenarios_in(level, group), tone = tones_in(level, a);
    User *user = block_of(level, candidate_of(job->fine, group), a)->user;
    for (int b = first; b < end; b++) {
      if (!(level->selected[b] > 0)) continue;
      const User *from = block_of(coarse, candidate_of(job->coarse, group_of(coarse, b)), 0)->user;
      // One coarse tone stands for all from k to `next`.
      for (int k = first_tone, next = k; k < end_tone; k = next) {
        while (next < end_tone && job->nearest[next] == job->nearest[k]) next++;
        Mask where = (scenario == b) & (tone >= k) & (tone < next);
        int place = place_of(coarse, b, job->sources[b * coarse->tones + job->nearest[k]]);
        FOR_USERS(n) {
          set(where, &user[n].power, all(((const float *)&from[n].power)[place]));
          if (is_capped(level)) set(where, &user[n].sensitivity, all(((const float *)&from[n].sensitivity)[place]));
        }
      }
    }
  }
}
