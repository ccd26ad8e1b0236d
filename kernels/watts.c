// The twin of src/model/watts.ts, for budgets that are upper limits.
#include "batch.h"

RECORD(ToWatts,
  Batch *batch;
  double *unit;
  /** In units, [B,K,N]. If this is null, the tones have equal shares of one unit. */
  float *power;
  double *watts;
);

/** An item is a scenario. */
KERNEL(ToWatts) {
  const Batch *batch = job->batch;
  int users = batch->users;
  const float *power = job->power;
  const double *mask = batch->mask;
  double *watts = job->watts;
  FOR_ITEMS(b) for (int n = 0; n < users; n += DOUBLES) {
    size_t first = (size_t)b * batch->tones * users + n, end = first + (size_t)batch->tones * users;
    Doubles unit = load_doubles(job->unit + b * users + n), spent = DOUBLE_ZERO;
    if (!power) unit /= (double)batch->tones;
    for (size_t i = first; i < end; i += users) {
      Doubles wanted = power ? unit * load_widened(power + i) : unit;
      Doubles allowed = least_doubles(most_doubles(DOUBLE_ZERO, wanted), load_doubles(mask + i));
      store_doubles(watts + i, allowed, users - n);
      spent += allowed;
    }
    Doubles budget = load_doubles(batch->budget + b * users + n);
    Longs is_over = (spent > budget) & first_doubles(users - n);
    if (!any_longs(is_over)) continue;
    Doubles scale = pick_doubles(is_over, budget / spent, all_doubles(1));
    for (size_t i = first; i < end; i += users) store_doubles(watts + i, load_doubles(watts + i) * scale, users - n);
  }
}
