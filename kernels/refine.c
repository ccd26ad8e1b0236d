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
    size_t e = FLOATS * ((size_t)users * users + n);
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
  const Level *level = job->fine->level, *coarse = job->coarse->level;
  FOR_ITEMS(item) {
    int group = item / level->blocks, a = item % level->blocks;
    Ints scenario = scenarios_in(level, group), tone = tones_in(level, a), place = {0};
    Mask where = selected_in(level, group) & (tone < level->tones);
    if (!any(where)) continue;
    // The scenarios of one fine group may lie in several coarse ones.
    Candidate *first = candidate_of(job->coarse, group_of(coarse, scenario[0]));
    UNROLLED for (int i = 0; i < FLOATS; i++) {
      if (!where[i]) continue;
      int b = scenario[i], source = job->sources[b * coarse->tones + job->nearest[tone[i]]];
      place[i] = (int)((float *)candidate_of(job->coarse, group_of(coarse, b)) - (float *)first) + place_of(coarse, b, source);
    }
    gather_variables(level, where, block_of(coarse, first, 0), place, block_of(level, candidate_of(job->fine, group), a));
  }
}
