// The twin of reference/finish.ts: an answer gives way to a start that does better.
#include "batch.h"

RECORD(Weigh, Batch *batch; double *weight; /** [2,B,N] and [2,B]. */ double *bits, *objective;);

/** An item is a scenario under one of two sets of powers. */
KERNEL(Weigh) {
  int users = job->batch->users;
  FOR_ITEMS(item) {
    const double *weight = job->weight + item % job->batch->scenarios * users, *bits = job->bits + item * users;
    double sum = 0;
    for (int n = 0; n < users; n++) sum += weight[n] * bits[n];
    job->objective[item] = sum;
  }
}

RECORD(KeepStart,
  Batch *batch;
  double *power, *start;
  /** The answers', and then the starts'. */
  double *bits, *objective;
  /** 1 for each scenario that takes its start, and 1 if any does. */
  int *is_replaced, *any_replaced;
);

/** Its one item is the batch. */
KERNEL(KeepStart) {
  (void)range;
  size_t scenarios = job->batch->scenarios, users = job->batch->users, size = job->batch->tones * users;
  *job->any_replaced = 0;
  for (size_t b = 0; b < scenarios; b++) {
    job->is_replaced[b] = !(job->objective[b] >= job->objective[scenarios + b]);
    if (!job->is_replaced[b]) continue;
    *job->any_replaced = 1;
    job->objective[b] = job->objective[scenarios + b];
    __builtin_memcpy(job->bits + b * users, job->bits + (scenarios + b) * users, users * sizeof(double));
    __builtin_memcpy(job->power + b * size, job->start + b * size, size * sizeof(double));
  }
}
