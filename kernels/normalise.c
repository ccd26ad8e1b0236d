// The twin of reference/normalise.ts. Gains arrive a tone at a time, and leave with a block of tones in each vector.
#include "batch.h"
#include "candidate.h"

static const double LEAST_NOISE = 1e-15, DEAD_NOISE = 1e13;
static const float LEAST_CROSS = 1e-25f, MOST_CROSS = 1e12f;
static const float UNLIKE = 2.5f, MOST_UNLIKE_SHARE = 0.3f;

RECORD(Normalise,
  Batch *batch;
  Level *level;
  /** [B,N]. `boost` is gap · rateScale / unit, and `exact` is 1 or 0. */
  double *unit, *boost, *exact;
  /** The item of the first block whose gains are in memory. */
  int first_item;
);

INLINE void store_narrowed(float *to, Doubles value) {
  Octet narrow = __builtin_convertvector(value, Octet);
  __builtin_memcpy(to, &narrow, sizeof narrow);
}

/** Scales up to eight receivers of one row, from `first` on. Writes their noise, their masks, and then their couplings. */
INLINE void scale_row(const Normalise *job, bool is_single, int b, int row, int first, int count, float *out) {
  const Batch *batch = job->batch;
  int users = batch->users;
  size_t user = (size_t)b * users + first, i = (size_t)row * users + first;
  Doubles unit = load_doubles(job->unit + user);
  Doubles scale = load_doubles(job->boost + user) / direct_gains(batch, is_single, row, first);
  Doubles noise = load_doubles(batch->noise + i) * scale;
  Doubles limit = least_doubles(load_doubles(batch->mask + i), load_doubles(batch->budget + user));
  Longs is_live = noise < DEAD_NOISE;
  Longs is_open = (unit > 0) & (is_live | (load_doubles(job->exact + user) > 0));
  store_narrowed(out, pick_doubles(is_live, most_doubles(noise, all_doubles(LEAST_NOISE)), all_doubles(DEAD_NOISE)));
  store_narrowed(out + DOUBLES, only_doubles(is_open, limit / unit));

  double scales[DOUBLES];
  store_doubles(scales, only_doubles(is_live, scale), DOUBLES);
  const double *units = job->unit + (size_t)b * users;
  size_t at = gains_into(batch, row, first);
  Batch own = *batch;
  out += 2 * DOUBLES;
  for (int m = 0; m < count; m++, at += users, out += users) {
    for (int n = 0; n < users; n += DOUBLES)
      store_narrowed(out + n, load_gains(&own, is_single, at + n) * load_doubles(units + n) * scales[m]);
  }
}

/** Takes four consecutive floats from each of 16 rows that lie `stride` apart, and makes a vector of each. */
INLINE void transpose(const float *rows, size_t stride, Floats out[4]) {
  Floats in[4];
  for (int i = 0; i < 4; i++) {
    Quad q[4];
    for (int j = 0; j < 4; j++) __builtin_memcpy(q + j, rows + (4 * j + i) * stride, sizeof(Quad));
    in[i] = __builtin_shufflevector(__builtin_shufflevector(q[0], q[1], 0, 1, 2, 3, 4, 5, 6, 7),
                                    __builtin_shufflevector(q[2], q[3], 0, 1, 2, 3, 4, 5, 6, 7), 0, 1, 2, 3, 4, 5, 6, 7,
                                    8, 9, 10, 11, 12, 13, 14, 15);
  }
#define IN_EACH_QUAD(a, b, w, x, y, z)                                                                                 \
  __builtin_shufflevector(a, b, w, x, y, z, w + 4, x + 4, y + 4, z + 4, w + 8, x + 8, y + 8, z + 8, w + 12, x + 12,    \
                          y + 12, z + 12)
  Floats low01 = IN_EACH_QUAD(in[0], in[1], 0, 16, 1, 17), high01 = IN_EACH_QUAD(in[0], in[1], 2, 18, 3, 19);
  Floats low23 = IN_EACH_QUAD(in[2], in[3], 0, 16, 1, 17), high23 = IN_EACH_QUAD(in[2], in[3], 2, 18, 3, 19);
  out[0] = IN_EACH_QUAD(low01, low23, 0, 1, 16, 17);
  out[1] = IN_EACH_QUAD(low01, low23, 2, 3, 18, 19);
  out[2] = IN_EACH_QUAD(high01, high23, 0, 1, 16, 17);
  out[3] = IN_EACH_QUAD(high01, high23, 2, 3, 18, 19);
}

/** Moves what `scale_row` wrote for each element of a block into the block's columns. */
INLINE void store_columns(const float *rows, size_t stride, int users, int first, int count, Floats *gains) {
  Floats four[4];
  for (int column = 0; column < 2; column++) {
    for (int m = 0; m < count; m += 4) {
      transpose(rows + column * DOUBLES + m, stride, four);
      for (int i = 0; i < 4; i++)
        if (m + i < count) gains[(size_t)(users + column) * users + first + m + i] = four[i];
    }
  }
  for (int n = 0; n < users; n += 4) {
    for (int m = 0; m < count; m++) {
      transpose(rows + 2 * DOUBLES + m * users + n, stride, four);
      // A coupling too weak to matter is dropped before it can become a slow denormal.
      for (int i = 0; i < 4; i++)
        if (n + i < users)
          gains[(size_t)(n + i) * users + first + m] = only(four[i] >= LEAST_CROSS, least(four[i], all(MOST_CROSS)));
    }
  }
  for (int m = first; m < first + count; m++) gains[(size_t)m * users + m] = ZERO;
}

/** An item is a block of a group, on the level that has all tones. */
KERNEL(Normalise) {
  const Level *level = job->level;
  const Batch *batch = job->batch;
  int users = level->users;
  // An odd number of cache lines, so that the rows do not compete for the same few.
  size_t stride = FLOATS * (((size_t)users / 2 + 2) | 1);
  float *rows = range.scratch;
  FOR_ITEMS(item) {
    int group = (job->first_item + item) / level->blocks, block = (job->first_item + item) % level->blocks;
    Ints scenario = scenarios_in(level, group), tone = tones_in(level, block);
    for (int first = 0; first < users; first += DOUBLES) {
      int count = lesser(DOUBLES, users - first);
      for (int i = 0; i < FLOATS; i++) {
        float *out = rows + i * stride;
        int row = scenario[i] * level->tones + tone[i];
        if (scenario[i] >= level->scenarios || tone[i] >= level->tones) {
          for (size_t j = 0; j < stride; j++) out[j] = j < DOUBLES ? (float)DEAD_NOISE : 0;
          continue;
        }
        check_gains(batch, gains_into(batch, row, first), gains_into(batch, row, first + count));
        if (batch->is_single) scale_row(job, true, scenario[i], row, first, count, out);
        else scale_row(job, false, scenario[i], row, first, count, out);
      }
      store_columns(rows, stride, users, first, count, gains_of(level, group, block));
    }
  }
}

/** A tone's gains: number e of its N·(N + 2) is at [FLOATS · e]. */
INLINE const float *gains_of_tone(const Level *level, int scenario, int tone) {
  const Floats *gains = gains_of(level, group_of(level, scenario), block_with(level, tone));
  return (const float *)gains + element_of(level, scenario, tone);
}

RECORD(Thin, Level *all_tones, *level; int *tones;);

/** Copies the gains of a coarse level's `tones`. An item is a block of a group. */
KERNEL(Thin) {
  const Level *level = job->level;
  size_t users = level->users;
  FOR_ITEMS(item) {
    int group = item / level->blocks, block = item % level->blocks;
    Ints scenario = scenarios_in(level, group), tone = tones_in(level, block);
    Mask exists = (scenario < level->scenarios) & (tone < level->tones);
    const float *from[FLOATS];
    for (int i = 0; i < FLOATS; i++)
      from[i] = gains_of_tone(job->all_tones, exists[i] & scenario[i], job->tones[exists[i] & tone[i]]);
    Floats *to = gains_of(level, group, block);
    for (size_t e = 0; e < users * (users + 2); e++) {
      Floats value;
      for (int i = 0; i < FLOATS; i++) value[i] = from[i][FLOATS * e];
      to[e] = pick(exists, value, all(e / users == users ? (float)DEAD_NOISE : 0));
    }
  }
}

INLINE bool is_unlike(float a, float b) { return (a > UNLIKE * b) | (b > UNLIKE * a); }

RECORD(FindSmooth, Level *level; int *sample; int sample_size; uint8_t *smooth;);

/** An item is a scenario. */
KERNEL(FindSmooth) {
  const Level *level = job->level;
  size_t users = level->users;
  FOR_ITEMS(b) {
    int present[3] = {0}, unlike[3] = {0};
    for (const int *at = job->sample; at < job->sample + 4 * job->sample_size; at += 4) {
      const float *here = gains_of_tone(level, b, at[0]), *there = gains_of_tone(level, b, at[1]);
      size_t columns[3] = {users, users + 1, at[3]};
      for (int i = 0; i < 3; i++) {
        size_t e = FLOATS * (columns[i] * users + at[2]);
        present[i] += here[e] + there[e] > 0;
        unlike[i] += is_unlike(here[e], there[e]);
      }
    }
    job->smooth[b] = job->sample_size > 0;
    for (int i = 0; i < 3; i++) job->smooth[b] &= unlike[i] <= MOST_UNLIKE_SHARE * (present[i] + 1);
  }
}
