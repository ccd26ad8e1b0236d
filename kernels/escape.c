// The twin of reference/escape.ts.
#include "candidate.h"

static const float QUIET = 1e-4f, WEAK = 0.5f;

RECORD(Escape, Population *one, *into; /** For each candidate: shift, silence, raise and others. */ float *escapes;);

/** How many of the `count` users that qualify come before the one whose turn it is. Negative if there is none. */
INLINE Ints rank_of(int turn, Ints tone, Ints count) {
  Floats position = __builtin_convertvector(turn + tone, Floats) + 0.5f;
  Ints laps = __builtin_convertvector(position / most(__builtin_convertvector(count, Floats), all(1)), Ints);
  return turn < 0 ? ~(Ints){0} : turn + tone - laps * count;
}

INLINE Mask is_weak(Floats power, Floats mask) { return power < WEAK * least(mask, all(1)); }

/** An item is a candidate of `into`. */
KERNEL(Escape) {
  const Level *level = job->into->level;
  int users = level->users, size = job->into->size;
  FOR_ITEMS(index) {
    int group = index / size;
    const float *escape = job->escapes + 4 * (index % size);
    Mask selected = selected_in(level, group);
    Candidate *from = candidate_of(job->one, group);
    if (any(selected)) FOR_BLOCKS(a) {
      Block *block = block_of(level, candidate_of(job->into, index), a);
      const Floats *mask = masks_in(gains_of(level, group, a), users);
      User *user = block->user;
      Ints tone = tones_in(level, a);
      if (escape[0] == 0) {
        FOR_USERS(n) copy_variables(level, selected, block_of(level, from, a)->user + n, user + n);
      } else {
        Ints source = tone - (int)escape[0], place;
        source = pick_ints((source >= 0) & (source < level->tones), source, tone);
        UNROLLED for (int i = 0; i < FLOATS; i++) place[i] = place_of(level, i >> span_bits(level), source[i]);
        gather_variables(level, selected, block_of(level, from, 0), place, block);
      }

      Ints heard = {0}, weak = {0};
      FOR_USERS(n) {
        heard -= user[n].power > QUIET;
        weak -= is_weak(user[n].power, mask[n]);
      }
      Ints to_silence = rank_of((int)escape[1], tone, heard), to_raise = rank_of((int)escape[2], tone, weak);
      FOR_USERS(n) {
        Mask may_fall = unpacked(user[n].power > QUIET), may_rise = unpacked(is_weak(user[n].power, mask[n]));
        Floats power = only(~(may_fall & unpacked(to_silence == 0)), user[n].power * escape[3]);
        set(selected, &user[n].power, pick(may_rise & unpacked(to_raise == 0), all(1), power));
        to_silence += may_fall;
        to_raise += may_rise;
      }
    }
  }
}
