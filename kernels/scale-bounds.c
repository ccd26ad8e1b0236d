// The twin of src/backends/reference/scale-bounds.ts.
#include "batch.h"

RECORD(ScaleBounds,
  Batch *batch;
  /** [B,N]. */
  double *noise_scale, *mask_scale;
  /** [B,K,N], each with room for a vector more. */
  float *noise, *mask;
  /** Two vectors, between whose elements all the scaled noise lies. */
  double *extremes;
);

/** An item is a row. They go in order, since a row's last vector reaches into the next. */
KERNEL(ScaleBounds) {
  const ScaleBounds own = *job;
  const Batch batch = *own.batch;
  int users = batch.users;
  Doubles one = all_doubles(1), least = one, most = one;
  FOR_ITEMS(item) {
    size_t row = item, user = row / batch.tones * users;
#pragma clang loop unroll(disable)
    for (int n = 0; n < users; n += DOUBLES) {
      Doubles noise = load_doubles(batch.noise + row * users + n) * load_doubles(own.noise_scale + user + n);
      Doubles limit = least_doubles(load_doubles(batch.mask + row * users + n), load_doubles(batch.budget + user + n));
      Octet narrow_noise = narrowed(noise), narrow_mask = narrowed(limit * load_doubles(own.mask_scale + user + n));
      __builtin_memcpy(own.noise + (size_t)item * users + n, &narrow_noise, sizeof narrow_noise);
      __builtin_memcpy(own.mask + (size_t)item * users + n, &narrow_mask, sizeof narrow_mask);
      noise = pick_doubles(first_doubles(users - n), noise, one);
      least = least_doubles(least, noise);
      most = most_doubles(most, noise);
    }
  }
  store_doubles(own.extremes, least, DOUBLES);
  store_doubles(own.extremes + DOUBLES, most, DOUBLES);
}
