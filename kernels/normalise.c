// The twin of reference/normalise.ts. Gains arrive a tone at a time, and leave with a block of tones in each vector.
#include "batch.h"
#include "cross.h"

RECORD(Normalise,
  Batch *batch;
  Level *level;
  /** As in src/model/scales.ts. */
  double *unit, *rate_scale;
  uint8_t *exact;
  /** The item of the first block whose gains are in memory. */
  int first_item;
);

/** Eight numbers of each of a block's tones. The spare line spreads a column of tiles over the cache's sets. */
typedef union {
  Octet of_tone[FLOATS];
  Floats vectors[DOUBLES + 1];
} Tile;

/** The tiles of eight receivers. Those of the couplings follow, one for each receiver and eight transmitters. */
enum { NOISE_TILE, MASK_TILE, COUPLING_TILES };

/** Where element i lies in a tile, so that `transpose` leaves the elements in order. */
INLINE unsigned slot_of(unsigned i) { return 4 * (i % 4) + i / 4; }

/** What is the same on all tones of a scenario, for eight receivers. */
typedef struct {
  const double *units;
  Doubles boost, budget;
  /** The units in a watt of mask, on a live tone and on a dead one. They are 0 where the user may not send. */
  Doubles if_live, if_dead;
} Receivers;

INLINE Receivers receivers_of(const Normalise *job, const Batch *batch, int b, int first) {
  size_t user = (size_t)b * batch->users + first;
  Doubles unit = load_doubles(job->unit + user), if_live = only_doubles(unit > 0, 1 / unit);
  Doubles boost = batch->gap * load_doubles(job->rate_scale + user) / unit, exact;
  UNROLLED for (int i = 0; i < DOUBLES; i++) exact[i] = job->exact[user + i];
  return (Receivers){job->unit + user - first, boost, load_doubles(batch->budget + user), if_live, if_live * exact};
}

/**
 * Scales the noise and masks of one row's `count` receivers from `first` on, which are eight or the last, into a slot of
 * the tiles. Returns the scale of their couplings.
 */
INLINE Doubles scale_bounds(const Receivers *own, const Batch *batch, bool is_single, int row, int first, int count,
                            Tile *restrict tiles, int slot) {
  size_t i = (size_t)row * batch->users + first;
  Doubles scale = own->boost / direct_gains(batch, is_single, row, first, count);
  Doubles noise = load_doubles(batch->noise + i) * scale;
  Doubles limit = least_doubles(load_doubles(batch->mask + i), own->budget);
  Longs is_live = noise < DEAD_NOISE;
  noise = pick_doubles(is_live, most_doubles(noise, all_doubles(LEAST_NOISE)), all_doubles(DEAD_NOISE));
  tiles[NOISE_TILE].of_tone[slot] = narrowed(noise);
  tiles[MASK_TILE].of_tone[slot] = narrowed(limit * pick_doubles(is_live, own->if_live, own->if_dead));
  return only_doubles(is_live, scale);
}

/** Scales the couplings of those receivers on `tones` rows, which are the block's elements from `element` on. */
INLINE void scale_couplings(const Receivers *own, const Batch *batch, bool is_single, size_t at, int tones, int count,
                            const Doubles *scales, Tile *restrict tiles, unsigned element) {
  size_t users = batch->users;
#pragma clang loop unroll(disable)
  for (size_t n = 0; n < users; n += DOUBLES, tiles += DOUBLES) {
    Doubles units = load_doubles(own->units + n);
#pragma clang loop unroll(disable)
    for (int t = 0; t < tones; t++) {
      const double *scale = (const double *)(scales + t);
      UNROLLED for (int m = 0; m < DOUBLES; m++)
        if (m < count)
          tiles[COUPLING_TILES + m].of_tone[slot_of(element + t)] =
              narrowed(load_gains(batch, is_single, at + (t * users + m) * users + n) * units * scale[m]);
    }
  }
}

#define IN_EACH_QUAD(a, b, w, x, y, z)                                                                                 \
  __builtin_shufflevector(a, b, w, x, y, z, w + 4, x + 4, y + 4, z + 4, w + 8, x + 8, y + 8, z + 8, w + 12, x + 12,    \
                          y + 12, z + 12)
#define EVERY_OTHER_QUAD(a, b, q)                                                                                      \
  __builtin_shufflevector(a, b, q, q + 1, q + 2, q + 3, q + 8, q + 9, q + 10, q + 11, q + 16, q + 17, q + 18, q + 19,  \
                          q + 24, q + 25, q + 26, q + 27)

/** Makes a vector of each of a tile's first `count` numbers, and stores them `stride` apart. */
INLINE void transpose(const Tile *tile, int count, bool are_couplings, Floats *to, size_t stride) {
  UNROLLED for (int half = 0; half < DOUBLES; half += 4) {
    if (half >= count) break;
    Floats in[4];
    UNROLLED for (int i = 0; i < 4; i++) {
      Floats a = tile->vectors[2 * i], b = tile->vectors[2 * i + 1];
      in[i] = half ? EVERY_OTHER_QUAD(a, b, 4) : EVERY_OTHER_QUAD(a, b, 0);
    }
    Floats low01 = IN_EACH_QUAD(in[0], in[1], 0, 16, 1, 17), high01 = IN_EACH_QUAD(in[0], in[1], 2, 18, 3, 19);
    Floats low23 = IN_EACH_QUAD(in[2], in[3], 0, 16, 1, 17), high23 = IN_EACH_QUAD(in[2], in[3], 2, 18, 3, 19);
    Floats out[4] = {IN_EACH_QUAD(low01, low23, 0, 1, 16, 17), IN_EACH_QUAD(low01, low23, 2, 3, 18, 19),
                     IN_EACH_QUAD(high01, high23, 0, 1, 16, 17), IN_EACH_QUAD(high01, high23, 2, 3, 18, 19)};
    UNROLLED for (int i = 0; i < 4; i++) {
      if (are_couplings) out[i] = bounded_cross(out[i]);
      if (half + i < count) to[(half + i) * stride] = out[i];
    }
  }
}

/** Fills the rows of the `count` receivers from `first` on, in every column of a block. */
INLINE void normalise_receivers(const Normalise *job, const Batch *batch, bool is_single, int group, int block, int first,
                                int count, Tile *tiles) {
  const Level *level = job->level;
  size_t users = batch->users;
  int span = level->span, tone = block * span, tones = lesser(span, level->tones - tone);
  Words highest = {0};
  for (int i = 0, b = group * group_size(level); i < FLOATS; i += span, b++) {
    int used = b < batch->scenarios ? tones : 0, row = b * batch->tones + tone;
    if (used > 0) {
      // A row's scales take long to come, so those of all rows are begun first.
      const Receivers own = receivers_of(job, batch, b, first);
      Doubles scales[FLOATS];
#pragma clang loop unroll(disable)
      for (int t = 0; t < used; t++)
        scales[t] = scale_bounds(&own, batch, is_single, row + t, first, count, tiles, slot_of(i + t));
      for (int t = 0; t < used; t++)
        highest = highest_word(batch, is_single, gains_into(batch, row + t, first), count * users, highest);
      scale_couplings(&own, batch, is_single, gains_into(batch, row, first), used, count, scales, tiles, i);
    }
    for (int t = used; t < span; t++)
      for (size_t j = 0; j < COUPLING_TILES + (users + DOUBLES - 1) / DOUBLES * DOUBLES; j++)
        tiles[j].of_tone[slot_of(i + t)] = narrowed(all_doubles(j == NOISE_TILE ? DEAD_NOISE : 0));
  }
  check_words(batch, highest);

  Floats *rows = gains_of(level, group, block) + first;
  transpose(tiles + NOISE_TILE, count, false, rows, 1);
  transpose(tiles + MASK_TILE, count, false, rows + users, 1);
  rows += BOUND_ROWS * users;
  for (size_t n = 0; n < users; n += DOUBLES) {
#pragma clang loop unroll(disable)
    for (int m = 0; m < count; m++) transpose(tiles + COUPLING_TILES + n + m, users - n, true, rows + n * users + m, users);
  }
  for (int m = 0; m < count; m++) rows[(first + m) * users + m] = ZERO;
}

APART void normalise_eight(const Normalise *job, int group, int block, int first, Tile *tiles) {
  const Normalise own = *job;
  const Batch batch = *job->batch;
  normalise_receivers(&own, &batch, true, group, block, first, DOUBLES, tiles);
}

APART void normalise_any(const Normalise *job, int group, int block, int first, Tile *tiles) {
  const Normalise own = *job;
  const Batch batch = *job->batch;
  normalise_receivers(&own, &batch, batch.is_single, group, block, first, lesser(DOUBLES, batch.users - first), tiles);
}

APART void fill_diagonal(const Normalise *job, int group, int block) {
  const Batch *batch = job->batch;
  int users = batch->users;
  Ints scenario = scenarios_in(job->level, group), tone = tones_in(job->level, block);
  Floats *gains = gains_of(job->level, group, block);
  FOR_USERS(n) {
    Floats own = ZERO;
    for (int i = 0; i < FLOATS; i++) {
      if (!(gains[n][i] < (float)DEAD_NOISE)) continue;
      int row = scenario[i] * batch->tones + tone[i];
      double scale = batch->gap * job->rate_scale[scenario[i] * users + n] / gain_between(batch, batch->is_single, row, n, n);
      own[i] = (float)(batch->self_gain[(size_t)row * users + n] * scale);
    }
    gains[(size_t)(BOUND_ROWS + n) * users + n] = bounded_cross(own);
  }
}

/** An item is a block of a group, on the level that has all tones. */
KERNEL(Normalise) {
  int users = job->batch->users, blocks = job->level->blocks;
  FOR_ITEMS(item) {
    int group = (job->first_item + item) / blocks, block = (job->first_item + item) % blocks;
    for (int first = 0; first < users; first += DOUBLES)
      (job->batch->is_single && first + DOUBLES <= users ? normalise_eight : normalise_any)(job, group, block, first, range.scratch);
    if (job->batch->self_gain) fill_diagonal(job, group, block);
  }
}

/** A tone's gains: number e of its block is at [FLOATS · e]. */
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
    bool is_factored = job->all_tones->is_factored;
    Floats *to = is_factored ? open_block(level, group, block, range.scratch) : gains_of(level, group, block);
    for (size_t e = 0; e < (size_t)job->all_tones->block_vectors; e++) {
      Floats value;
      UNROLLED for (int i = 0; i < FLOATS; i++) value[i] = from[i][FLOATS * e];
      to[e] = pick(exists, value, all(e < users ? (float)DEAD_NOISE : 0));
    }
    if (is_factored) finish_block(level, group, block, to);
  }
}

INLINE bool is_unlike(float a, float b) { return (a > UNLIKE * b) | (b > UNLIKE * a); }

/** The noise, the mask and the crosstalk from transmitter m, at receiver n of a tone of scenario b. */
INLINE void sample_tone(const Level *level, int b, int tone, size_t n, size_t m, float values[3]) {
  size_t users = level->users;
  const float *own = gains_of_tone(level, b, tone);
  values[0] = own[FLOATS * n], values[1] = own[FLOATS * (users + n)];
  if (!level->is_factored) return (void)(values[2] = own[FLOATS * ((BOUND_ROWS + m) * users + n)]);
  values[2] = cross_of(level, b, gains_of(level, group_of(level, b), block_with(level, tone)), m, n)[element_of(level, b, tone)];
}

RECORD(FindSmooth, Level *level; int *sample; int sample_size; uint8_t *smooth; int *rounds;);

/** Also clears the scenario's count of rounds. The sample fills whole vectors. An item is a scenario. */
KERNEL(FindSmooth) {
  const Level *level = job->level;
  FOR_ITEMS(b) {
    int present[3] = {0}, unlike[3] = {0};
    Floats noise[2] = {0}, mask[2] = {0}, excess = ZERO;
    for (const int *at = job->sample; at < job->sample + 4 * job->sample_size; at += 4) {
      float here[3], there[3];
      sample_tone(level, b, at[0], at[2], at[3], here);
      sample_tone(level, b, at[1], at[2], at[3], there);
      for (int i = 0; i < 3; i++) present[i] += here[i] + there[i] > 0, unlike[i] += is_unlike(here[i], there[i]);
      int i = (at - job->sample) / 4 % FLOATS;
      noise[0][i] = here[0], noise[1][i] = there[0], mask[0][i] = here[1], mask[1][i] = there[1];
      if (i < FLOATS - 1) continue;
      Floats alone = log_1p_ratio(least(mask[0], all(1)), noise[0]);
      excess += magnitude(alone - log_1p_ratio(least(mask[1], all(1)), noise[1])) - MOST_RATE_ERROR * alone;
    }
    for (int i = 1; i < FLOATS; i++) excess[0] += excess[i];
    job->rounds[b] = 0;
    job->smooth[b] = job->sample_size > 0 && excess[0] <= 0;
    for (int i = 0; i < 3; i++) job->smooth[b] &= unlike[i] <= MOST_UNLIKE_SHARE * (present[i] + 1);
  }
}

RECORD(SelectBySmoothness, Level *level; uint8_t *smooth; int wanted; int *any_selected;);

/** Its one item is the chunk. */
KERNEL(SelectBySmoothness) {
  (void)range;
  *job->any_selected = 0;
  for (int b = 0; b < job->level->scenarios; b++) {
    job->level->selected[b] = job->smooth[b] == job->wanted;
    *job->any_selected |= job->smooth[b] == job->wanted;
  }
}
