// The twin of reference/normalise.ts for factored gains. The host runs FindLinks, ScaleLinks and then NormaliseFactors.
//
// Float32 has to hold each factor. So a path counts as a share of its peak and of the tone's strongest such share, a coupling
// as a share of its receiver's loudest, and the receiver's scale on the tone makes up for all three.
#include "batch.h"
#include "cross.h"

/** The product of two such shares is no denormal. */
static const double LEAST_SHARE = 1e-18;

RECORD(FindLinks, Batch *batch; /** As given, [B,N,N]. */ double *given;);

/** Fills the batch's `path_index`, and checks it and the couplings. An item is a receiver of a scenario. */
KERNEL(FindLinks) {
  const Batch batch = *job->batch;
  bool is_valid = true;
  for (size_t i = (size_t)range.from * batch.users; i < (size_t)range.to * batch.users; i++) {
    batch.path_index[i] = job->given[i] >= 0 && job->given[i] < batch.paths ? (int)job->given[i] : 0;
    is_valid &= (batch.path_index[i] == job->given[i]) & is_amount(batch.coupling[i]);
  }
  if (!is_valid) *batch.is_suspect = 1;
}

RECORD(ScaleLinks, Batch *batch; Level *level; double *unit; /** [B,P] and [B,N]. */ double *peak, *loudest;);

/** Also checks the paths. An item is a scenario. */
KERNEL(ScaleLinks) {
  const Batch batch = *job->batch;
  size_t users = batch.users, paths = batch.paths, size = batch.tones * paths;
  FOR_ITEMS(b) {
    check_words(&batch, highest_word(&batch, batch.is_single, b * size, size, (Words){0}));
    double *peak = job->peak + b * paths;
    for (size_t p = 0; p < paths; p += DOUBLES) {
      Doubles highest = DOUBLE_ZERO;
      for (size_t at = b * size + p; at < (b + 1) * size; at += paths)
        highest = most_doubles(highest, load_gains(&batch, batch.is_single, at));
      store_doubles(peak + p, highest, paths - p);
    }
    for (size_t n = 0, i = b * users; n < users; n++, i++) {
      const int *path = batch.path_index + i * users;
      double *heard = range.scratch, loudest = 0;
      for (size_t m = 0; m < users; m++) {
        heard[m] = m == n ? 0 : batch.coupling[i * users + m] * peak[path[m]] * job->unit[b * users + m];
        loudest = heard[m] > loudest ? heard[m] : loudest;
      }
      job->loudest[i] = loudest;
      for (size_t m = 0; m < users; m++)
        job->level->links[(b * users + m) * users + n] =
            (Link){heard[m] > LEAST_SHARE * loudest ? (float)(heard[m] / loudest) : 0, path[m]};
    }
  }
}

RECORD(NormaliseFactors, Normalise *scales; ScaleLinks *links;);

/** Writes `count` elements of a vector, from `element` on. */
INLINE void put(Floats *to, int element, int count, Doubles values) {
  Octet narrow = narrowed(values);
  if (count == DOUBLES) __builtin_memcpy((float *)to + element, &narrow, sizeof narrow);
  else for (int t = 0; t < count; t++) (*to)[element + t] = narrow[t];
}

/** Fills a block's elements from `element` on with `rows` rows of scenario b, eight at most. */
INLINE void normalise_rows(const NormaliseFactors *job, const Batch *batch, int b, int row, int rows, int element,
                           Floats *factors, Doubles *path) {
  const Normalise *scales = job->scales;
  size_t users = batch->users, paths = batch->paths;
  Doubles *noise = path + paths, *mask = noise + users, *self = mask + users, strongest = DOUBLE_ZERO;
  load_rows(batch->gain, batch->is_single, row, rows, paths, path);
  load_rows(batch->noise, false, row, rows, users, noise);
  load_rows(batch->mask, false, row, rows, users, mask);
  if (batch->self_gain) load_rows(batch->self_gain, false, row, rows, users, self);
  const double *peak = job->links->peak + b * paths;
#define SHARE(p) (path[p] * (peak[p] > 0 ? 1 / peak[p] : 0))
  for (size_t p = 0; p < paths; p++) strongest = most_doubles(strongest, SHARE(p));
  Doubles weakest = LEAST_SHARE * strongest, inverse = 1 / strongest;
  for (size_t p = 0; p < paths; p++)
    put(factors + FACTOR_ROWS * users + p, element, rows, only_doubles(SHARE(p) > weakest, SHARE(p) * inverse));

  for (size_t n = 0, i = b * users; n < users; n++, i++) {
    double unit = scales->unit[i], per_watt = unit > 0 ? 1 / unit : 0;
    Doubles scale = batch->gap * scales->rate_scale[i] / unit / factored_gain(batch, path, i * users + n);
    Longs is_live = noise[n] * scale < DEAD_NOISE;
    Doubles own = most_doubles(noise[n] * scale, all_doubles(LEAST_NOISE)), limit = all_doubles(batch->budget[i]);
    put(factors + n, element, rows, pick_doubles(is_live, own, all_doubles(DEAD_NOISE)));
    limit = least_doubles(mask[n], limit) * per_watt;
    put(factors + users + n, element, rows, scales->exact[i] ? limit : only_doubles(is_live, limit));
    scale = only_doubles(is_live, scale);
    own = least_doubles(job->links->loudest[i] * strongest * scale, all_doubles(MOST_SCALE));
    put(factors + SCALE_ROW * users + n, element, rows, own);
    if (batch->self_gain) put(factors + DIAGONAL_ROW * users + n, element, rows, self[n] * unit * scale);
  }
}

/** An item is a block of a group, on the level that has all tones. */
KERNEL(NormaliseFactors) {
  const Level *level = job->scales->level;
  const Batch batch = *job->scales->batch;
  int users = batch.users, vectors = FACTOR_ROWS * users + batch.paths;
  FOR_ITEMS(item) {
    int group = item / level->blocks, block = item % level->blocks, tone = block * level->span;
    Floats *factors = open_block(level, group, block, range.scratch);
    for (int e = 0; e < vectors; e++) factors[e] = all(e < users ? (float)DEAD_NOISE : 0);
    int used = lesser(level->span, level->tones - tone);
    for (int i = 0, b = group * group_size(level); i < FLOATS && b < batch.scenarios; i += level->span, b++)
      for (int t = 0; t < used; t += DOUBLES)
        normalise_rows(job, &batch, b, b * batch.tones + tone + t, lesser(DOUBLES, used - t), i + t, factors,
                       (Doubles *)range.scratch + vectors);
    if (batch.self_gain) FOR_USERS(n) factors[DIAGONAL_ROW * users + n] = bounded_cross(factors[DIAGONAL_ROW * users + n]);
    finish_block(level, group, block, factors);
  }
}
