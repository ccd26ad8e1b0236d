// The twins of userScales in src/model/scales.ts, and of termsOf in reference/terms.ts.
#include "batch.h"

RECORD(Scales,
  Batch *batch;
  /** Every array is [B,N]. */
  double *room, *reach, *fixed;
  int is_exact;
  double *unit, *allowance, *rate_scale;
  uint8_t *exact;
);

/** An item is a user of a scenario. */
KERNEL(Scales) {
  const Batch *batch = job->batch;
  FOR_ITEMS(i) {
    double own = batch->budget[i], held = job->room[i], spendable = own > held ? held : own;
    double scale = LINEAR_NOISE * job->reach[i] * spendable / batch->gap, allowance = own > held ? own / held : 1;
    if (!is_amount(own)) *batch->is_suspect = 1;
    job->unit[i] = spendable / batch->tones;
    job->allowance[i] = job->fixed[i] ? batch->tones : allowance < MOST_ALLOWANCE ? allowance : MOST_ALLOWANCE;
    job->exact[i] = job->is_exact || job->fixed[i];
    job->rate_scale[i] = scale < 1 && scale > 0 ? scale : 1;
  }
}

RECORD(ScaleTerms,
  Batch *batch;
  /** Every array is [B,N]. */
  double *given, *rate_scale, *allowed;
  float *weight, *allowance;
);

/** An item is a scenario. */
KERNEL(ScaleTerms) {
  int users = job->batch->users;
  FOR_ITEMS(b) {
    double largest = 0x1p-1074;
    for (int i = b * users; i < (b + 1) * users; i++) {
      if (!is_amount(job->given[i])) *job->batch->is_suspect = 1;
      if (job->given[i] * job->rate_scale[i] > largest) largest = job->given[i] * job->rate_scale[i];
    }
    for (int i = b * users; i < (b + 1) * users; i++) {
      job->weight[i] = (float)(job->given[i] * job->rate_scale[i] / largest);
      job->allowance[i] = (float)job->allowed[i];
    }
  }
}
