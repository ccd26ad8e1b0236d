// The twin of src/backends/reference/loading/trim.ts. A vector holds eight consecutive tones, on which the same users tend to be at the cap.
#include "batch.h"

RECORD(Trim,
  Batch *batch;
  double *fixed, *power;
  double max_sinr;
  /** If this is not null, only the scenarios that it marks are trimmed, [B]. */
  int *selected;
  /** Each of the `shares` items has `room` vectors of `space`: N + 9 for each user, and the paths. */
  int shares, room;
  void *space;
);

/** The share of its power by which a user may stay above the cap. */
static const double ABOVE_CAP = 1e-10;

/** A user that would be above the cap without crosstalk. */
typedef struct {
  /** The interference that a watt of its own overcomes at the cap. */
  Doubles own;
  /** Its watts, which become 0 on the tones where it is eliminated. */
  Doubles power;
  /** On those tones, its watts for a unit of interference. */
  Doubles response;
  int user;
  bool is_lowered;
} Loud;

/** A row of `gains` has one from each of the `count` loud users, and then all other interference. */
INLINE Doubles interference_of(const Doubles *row, const Loud *loud, int count) {
  Doubles heard = row[count];
  for (int m = 0; m < count; m++) heard += row[m] * loud[m].power;
  return heard;
}

/** Holds user j at the cap from now on, by substituting its interference for its power in what all the others hear. */
INLINE void eliminate(Doubles *gains, int stride, Loud *loud, int count, int j, Longs where) {
  const Doubles *pivot = gains + (size_t)j * stride;
  Doubles response = only_doubles(where, 1 / (loud[j].own - pivot[j]));
  loud[j].response += response;
  loud[j].power = only_doubles(~where, loud[j].power);
  for (int n = 0; n < count; n++) {
    if (n == j) continue;
    Doubles *row = gains + (size_t)n * stride, heard = row[j] * response;
    for (int m = 0; m <= count; m++) row[m] += heard * pivot[m];
  }
}

/**
 * Lowers users until none is above the cap. Sweeps are enough where they hear little of each other. Elimination is
 * exact and costs as much as `count` sweeps, so it takes over after half as many.
 */
INLINE void lower(Doubles *gains, int stride, Loud *loud, int count) {
  int turns_left = count / 2 * count;
  for (int j = 0, settled = 0; settled < count; j = j + 1 < count ? j + 1 : 0, settled++, turns_left--) {
    Doubles heard = interference_of(gains + (size_t)j * stride, loud, count);
    Longs is_above = loud[j].own * loud[j].power > heard * (1 + ABOVE_CAP);
    if (!any_longs(is_above)) continue;
    if (turns_left > 0) loud[j].power = pick_doubles(is_above, heard / loud[j].own, loud[j].power);
    else eliminate(gains, stride, loud, count, j, is_above);
    loud[j].is_lowered = true;
    settled = 0;
  }
}

/** Trims `rows` rows of one scenario, eight at most. The last is repeated to fill the vectors. */
INLINE void trim_rows(const Trim *job, const Batch *batch, bool is_single, int row, int rows, Doubles *space, int *column) {
  int users = batch->users, count = 0;
  const double *fixed = job->fixed + (size_t)(row / batch->tones) * users;
  double per_gain = 1 / (job->max_sinr * batch->gap);
  size_t pairs = (size_t)(row / batch->tones) * users * users, stride_of_rows = (size_t)users * users;

  // `steady` has the watts of the users that are not loud, and `column` says where each user's gain goes in a row.
  Doubles *steady = space, *noise = steady + users, *self = noise + users, *heard_by = self + users, *path = heard_by + users;
  load_rows(job->power, false, row, rows, users, steady);
  load_rows(batch->noise, false, row, rows, users, noise);
  if (batch->self_gain) load_rows(batch->self_gain, false, row, rows, users, self);
  if (batch->paths) load_rows(batch->gain, is_single, row, rows, batch->paths, path);
  Loud *loud = (Loud *)(path + batch->paths);
  for (int n = 0; n < users; n++) {
    Doubles own;
    if (batch->paths) own = factored_gain(batch, path, pairs + (size_t)n * (users + 1));
    else for (int t = 0; t < DOUBLES; t++) own[t] = gain_at(batch, is_single, gains_into(batch, row + lesser(t, rows - 1), n) + n);
    own *= per_gain;
    column[n] = -1;
    if (fixed[n] || !any_longs(own * steady[n] > noise[n])) continue;
    column[n] = count;
    loud[count++] = (Loud){own, steady[n], DOUBLE_ZERO, n, false};
    steady[n] = DOUBLE_ZERO;
  }

  Doubles *gains = (Doubles *)(loud + count);
  int stride = count + 1;
  for (int n = 0; n < users; n++) column[n] = column[n] < 0 ? count : column[n];
  for (int j = 0; j < count; j++) {
    size_t n = loud[j].user;
    Doubles *into = gains + (size_t)j * stride, heard = noise[n];
    if (!batch->paths) load_columns(batch->gain, is_single, gains_into(batch, row, n), stride_of_rows, rows, users, heard_by);
    for (int m = 0; m < users; m++) {
      Doubles gain = batch->paths ? factored_gain(batch, path, pairs + n * users + m) : heard_by[m];
      heard += gain * steady[m];
      into[column[m]] = gain;
    }
    into[j] = batch->self_gain ? self[n] : DOUBLE_ZERO;
    into[count] = heard;
  }

  lower(gains, stride, loud, count);
  for (int j = 0; j < count; j++) {
    if (!loud[j].is_lowered) continue;
    Doubles watts = loud[j].power + loud[j].response * interference_of(gains + (size_t)j * stride, loud, count);
    for (int t = 0; t < rows; t++) job->power[(size_t)(row + t) * users + loud[j].user] = watts[t];
  }
}

/** An item is a share of the rows whose gains are in memory. The shares take eight rows each, in turn. */
KERNEL(Trim) {
  const Batch batch = *job->batch;
  FOR_ITEMS(share) {
    Doubles *space = (Doubles *)job->space + (size_t)share * job->room;
    for (int row = batch.first_row, turn = 0, rows; row < batch.end_row; row += rows, turn++) {
      rows = lesser(DOUBLES, batch.tones - row % batch.tones);
      if (turn % job->shares != share || (job->selected && !job->selected[row / batch.tones])) continue;
      if (batch.is_single) trim_rows(job, &batch, true, row, rows, space, range.scratch);
      else trim_rows(job, &batch, false, row, rows, space, range.scratch);
    }
  }
}
