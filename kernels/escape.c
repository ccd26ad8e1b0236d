// The twin of reference/escape.ts.
#include "candidate.h"

/** backend.ts's Escape. */
typedef struct {
  float shift, silence, raise, is_ranked, others, first, stride;
} Move;

RECORD(Escape, Population *one, *into; /** One for each candidate of a scenario. */ Move *escapes;);

/** How many of the `count` users that qualify come before the one whose turn it is. Negative if there is none. */
INLINE Ints rank_of(int turn, Ints tone, Ints count) {
  Floats position = __builtin_convertvector(turn + tone, Floats) + 0.5f;
  Ints laps = __builtin_convertvector(position / most(__builtin_convertvector(count, Floats), all(1)), Ints);
  return turn < 0 ? ~(Ints){0} : turn + tone - laps * count;
}

INLINE Mask is_weak(Floats power, Floats mask) { return power < WEAK * least(mask, all(1)); }

/** The weak user whose value alone is the `rank`-th highest, of equals the first. Negative if `rank` is. */
static Ints find_ranked(const Level *level, int group, int block, const User *user, Ints rank, Floats *value) {
  int users = level->users;
  const Floats *gains = gains_of(level, group, block), *mask = masks_in(gains, users);
  // A user that is not weak has −1, and one that has been passed −0.5.
  FOR_USERS(n) value[n] = pick(is_weak(user[n].power, mask[n]), value_alone(level, group, gains, n, 1), all(-1));
  Ints chosen = ~(Ints){0};
  for (Ints best = chosen; any(rank >= 0); rank -= 1) {
    Floats highest = all(-1);
    Ints last = best;
    FOR_USERS(n) {
      Floats own = value[n] = pick(last == n, all(-0.5f), value[n]);
      best = pick_ints(own > highest, n + (Ints){0}, best);
      highest = most(highest, own);
    }
    chosen = pick_ints(rank == 0, best, chosen);
  }
  return chosen;
}

/** An item is a candidate of `into`. */
KERNEL(Escape) {
  const Level *level = job->into->level;
  int users = level->users, size = job->into->size;
  FOR_ITEMS(index) {
    int group = index / size;
    const Move escape = job->escapes[index % size];
    Mask selected = selected_in(level, group);
    Candidate *from = candidate_of(job->one, group);
    if (any(selected)) FOR_BLOCKS(a) {
      Block *block = block_of(level, candidate_of(job->into, index), a);
      const Floats *mask = masks_in(gains_of(level, group, a), users);
      User *user = block->user;
      Ints tone = tones_in(level, a);
      Mask changes = selected & (rank_of(0, tone, (int)escape.stride + (Ints){0}) == (int)escape.first);
      if (escape.shift == 0) {
        FOR_USERS(n) copy_variables(level, selected, block_of(level, from, a)->user + n, user + n);
      } else {
        Ints source = tone - (int)escape.shift, place;
        source = pick_ints(changes & (source >= 0) & (source < level->tones), source, tone);
        UNROLLED for (int i = 0; i < FLOATS; i++) place[i] = place_of(level, i >> span_bits(level), source[i]);
        gather_variables(level, selected, block_of(level, from, 0), place, block);
      }

      Ints heard = {0}, weak = {0};
      FOR_USERS(n) {
        heard -= user[n].power > QUIET;
        weak -= is_weak(user[n].power, mask[n]);
      }
      Ints to_silence = rank_of((int)escape.silence, tone, heard), to_raise = rank_of((int)escape.raise, escape.is_ranked ? (Ints){0} : tone, weak);
      if (escape.is_ranked) to_raise = find_ranked(level, group, a, user, to_raise | (weak == 0), range.scratch);
      FOR_USERS(n) {
        Mask may_fall = unpacked(user[n].power > QUIET), may_rise = unpacked(is_weak(user[n].power, mask[n]));
        Floats power = only(~(may_fall & unpacked(to_silence == 0)), user[n].power * escape.others);
        set(changes, &user[n].power, pick(may_rise & unpacked(to_raise == 0), all(escape.stride), power));
        to_silence += may_fall;
        to_raise += escape.is_ranked ? ~(Ints){0} : may_rise;
      }
    }
  }
}
