// The twin of reference/host.ts's survey, which also checks the values that it passes.
#include "batch.h"

RECORD(Expand,
  /** Float32 if `is_single`, and otherwise float64. An axis that is to be repeated has a stride of 0. */
  void *from;
  int is_single, scenario_stride, tone_stride, user_stride;
  double *to;
  int tones, users;
);

/** Writes out an array as float64, [B,K,N]. An item is a scenario. */
KERNEL(Expand) {
  const Expand own = *job;
  const Batch source = {.gain = own.from};
  FOR_ITEMS(b) for (int k = 0; k < own.tones; k++) {
    size_t at = (size_t)b * own.scenario_stride + (size_t)k * own.tone_stride;
    double *to = own.to + ((size_t)b * own.tones + k) * own.users;
#pragma clang loop unroll(disable)
    for (int n = 0; n < own.users; n += DOUBLES) {
      Doubles values = own.user_stride ? load_gains(&source, own.is_single, at + n) : all_doubles(gain_at(&source, own.is_single, at));
      store_doubles(to + n, values, own.users - n);
    }
  }
}

RECORD(CheckGains, Batch *batch;);

/** An item is one of the rows whose gains are in memory. */
KERNEL(CheckGains) {
  const Batch *batch = job->batch;
  size_t size = batch->paths ? (size_t)batch->paths : (size_t)batch->users * batch->users;
  check_words(batch, highest_word(batch, batch->is_single, range.from * size, (range.to - range.from) * size, (Words){0}));
}

RECORD(SurveyRoom, Batch *batch; double *room, *reach;);

/** Also clears `reach`, for SurveyReach. An item is a scenario. */
KERNEL(SurveyRoom) {
  const Batch *batch = job->batch;
  int users = batch->users, tones = batch->tones;
  FOR_ITEMS(b) for (int n = 0; n < users; n += DOUBLES) {
    Doubles budget = load_doubles(batch->budget + b * users + n), room = DOUBLE_ZERO;
    Longs is_valid = first_doubles(DOUBLES);
    for (size_t i = (size_t)b * tones * users + n, k = 0; k < (size_t)tones; k++, i += users) {
      Doubles noise = load_doubles(batch->noise + i), mask = load_doubles(batch->mask + i);
      is_valid &= (noise > 0) & (noise <= LARGEST_DOUBLE) & (mask >= 0);
      Doubles self = batch->self_gain ? load_doubles(batch->self_gain + i) : DOUBLE_ZERO;
      is_valid &= (self >= 0) & (self <= LARGEST_DOUBLE);
      room += least_doubles(mask, budget);
    }
    if (any_longs(~is_valid & first_doubles(users - n))) *batch->is_suspect = 1;
    store_doubles(job->room + b * users + n, room, users - n);
    store_doubles(job->reach + b * users + n, DOUBLE_ZERO, users - n);
  }
}

RECORD(SurveyReach, Batch *batch; double *reach;);

/** Raises each user's `reach`. That matters only while it is small, so one strong tone ends the search. An item is a scenario. */
KERNEL(SurveyReach) {
  const Batch *batch = job->batch;
  int users = batch->users, tones = batch->tones;
  FOR_ITEMS(b) for (int n = 0; n < users; n++) {
    double budget = batch->budget[b * users + n], *reach = job->reach + b * users + n;
    int first = b * tones > batch->first_row ? b * tones : batch->first_row;
    for (int row = first; row < lesser((b + 1) * tones, batch->end_row); row++) {
      size_t i = (size_t)row * users + n;
      double limit = batch->mask[i] < budget ? batch->mask[i] : budget;
      if (!(limit > 0)) continue;
      double ratio = gain_between(batch, batch->is_single, row, n, n) / batch->noise[i];
      if (ratio > *reach) *reach = ratio;
      if (*reach * limit >= batch->gap) break;
    }
  }
}
