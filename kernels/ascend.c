// The twin of reference/ascend.ts. The pairs are those of src/backends/schedule.ts.
#include "cross.h"

RECORD(Ascend,
  Population *population;
  int *matchings;
  int matching_count;
  /** As in backend.ts's Ascent. This call runs its rounds from `from_round` to `to_round`. */
  int first, approximations, untested, settling, ceiling_count;
  float *ceilings;
  double tolerance;
  int from_round, to_round;
  /** The rounds run on each scenario, [B]. */
  int *rounds;
  /** Set to 1 if a candidate has yet to converge. */
  int *is_rising;
);

/** A step is one long chain of dependent operations, so up to this many visits take turns. */
enum { MOST_VISITS = 4 };

/** As many as keep their state in a first-level cache of 32 KiB. */
INLINE int visits_at_once(int users) { return users > 16 ? 1 : users > 8 ? 2 : MOST_VISITS; }

INLINE int visits_in_round(const Level *level) { return (level->blocks + 1) / 2; }

INLINE Mask rising_in(const Population *population, int index) {
  return selected_in(population->level, index / population->size) & ~candidate_of(population, index)->converged;
}

/** Sets up visit number i of a candidate's round. The last takes the blocks that are their own mirror images, if any are. */
INLINE void plan_visit(const Ascend *job, int index, int round, int i, Mask rising, Visit *visit) {
  const Level *level = job->population->level;
  int blocks = level->blocks, group = index / job->population->size;
  int matching = job->matchings[((unsigned)job->first + round) % job->matching_count];
  int mirror = matching >> span_bits(level);
  if (mirror % 2 && blocks % 2) mirror += blocks;
  int block[2] = {mirror / 2 + 1 + i, (mirror + 1) / 2 - 1 - i + blocks};
  visit->is_within = mirror % 2 == 0 && i == visits_in_round(level) - 1;
  if (visit->is_within) block[0] = mirror / 2, block[1] = mirror / 2 + blocks / 2;
  visit->sides = visit->is_within && blocks % 2 ? 1 : 2;
  visit->twist = matching & (level->span - 1);
  visit->ceiling = round < job->ceiling_count ? job->ceilings[round] : INFINITE;
  visit->is_valued = round + 1 >= lesser(job->untested, job->to_round);
  visit->terms = terms_of(level, group);
  visit->rising = rising;
  for (int s = 0; s < visit->sides; s++) {
    int a = block[s] % blocks;
    visit->side[s].gains = gains_of(level, group, a);
    visit->side[s].block = block_of(level, candidate_of(job->population, index), a);
    visit->side[s].group = group;
    visit->side[s].pending = ZERO, visit->side[s].is_cut = (Mask){0};
  }
}

/** When a dominant disturber goes quiet, what is left of its victims' interference is mostly rounding. */
APART bool sum_part_again(const Level *level, const Side *side, const Mask *where, int i) {
  int users = level->users, stride = row_stride(level);
  User *user = side->block->user;
  const Floats *gains = side->gains;
  bool has_any = false;
  FOR_USERS(m) {
    PartMask has_fallen = (PartMask)PART(*where, i) & (PART(user[m].interference, i) < PART(user[m].floor, i));
    if (!any_in_part(has_fallen)) continue;
    has_any = true;
    Part sum = PART(noise_in(gains, users)[m], i), odd = {0};
    const Floats *gain = row_of(level, side->group, gains, m, side->room + 2 * users);
    int n = 0;
    for (; n + 1 < users; n += 2, gain += 2 * stride)
      sum += PART(gain[0], i) * PART(user[n].power, i), odd += PART(gain[stride], i) * PART(user[n + 1].power, i);
    if (n < users) sum += PART(gain[0], i) * PART(user[n].power, i);
    sum += odd;
    set_part(has_fallen, &PART(user[m].interference, i), sum);
    set_part(has_fallen, &PART(user[m].floor, i), sum * FLOOR_SHARE);
  }
  return has_any;
}

APART void price_again(const Level *level, Side *side, const Floats *base) {
  for (int i = 0; i < PARTS; i++) {
    if (!sum_part_again(level, side, &side->is_cut, i)) continue;
    const User *victim = side->block->user;
    Part price = PART(*base, i);
    for (int m = 0; m < level->users; m++, victim++)
      price += PART(side->column[m], i) * HARM(PART(victim->stake, i), PART(victim->power, i), PART(victim->interference, i));
    PART(side->price, i) = price;
  }
}

/** Where a vector takes several passes, each goes over so few victims that the next finds them in the first-level cache. */
enum { VICTIMS_IN_TURN = PARTS > PARTS_AT_ONCE ? 32 : 1 << 30 };

/**
 * Prices user n's power. The same pass adds the pending change of the last step to the interference. Most of a solve's time
 * goes here, so the loop has no branch. If it `is_watched` and interference falls below its floor, it is made again.
 * If it `builds`, the user's column replaces the last one entry by entry.
 */
INLINE void set_price(const Level *level, Side *side, int n, const Floats *base, bool is_watched, bool builds) {
  int users = level->users, group = side->group;
  const Floats *gains = side->gains;
  const Floats *column = builds ? side->column : columns_of(level, group, gains, n, 1, side->room + n % 2 * users);
  const Floats *changed = n > 0 ? side->column : column;
  side->column = column;
  PartMask has_fallen = {0};
  const Floats *so_far = base;
  for (int from = 0; from < users; from += VICTIMS_IN_TURN, so_far = &side->price) {
#pragma clang loop unroll(disable)
    for (int first = 0; first < PARTS; first += PARTS_AT_ONCE) {
      Part pending[PARTS_AT_ONCE], price[PARTS_AT_ONCE];
      UNROLLED for (int i = 0; i < PARTS_AT_ONCE; i++)
        pending[i] = PART(side->pending, first + i), price[i] = PART(*so_far, first + i);
      User *victim = FROM_PART(side->block->user + from, first);
      const Floats *heard = FROM_PART(changed + from, first), *sent = FROM_PART(column + from, first);
#pragma clang loop unroll(disable)
      for (int m = lesser(users - from, VICTIMS_IN_TURN); m > 0; m--, victim++, heard++, sent++) {
        Floats built = builds ? cross_of(level, group, gains, n, users - m) : ZERO;
        UNROLLED for (int i = 0; i < PARTS_AT_ONCE; i++) {
          Part interference = PART(victim->interference, i) += PART(*heard, i) * pending[i];
          if (builds) PART(*sent, i) = PART(built, i);
          if (is_watched) has_fallen |= (PartMask)(interference - PART(victim->floor, i));
          price[i] += PART(*sent, i) * HARM(PART(victim->stake, i), PART(victim->power, i), interference);
        }
      }
      UNROLLED for (int i = 0; i < PARTS_AT_ONCE; i++) PART(side->price, first + i) = price[i];
    }
  }
  if (is_watched && __builtin_expect(any_in_part(has_fallen >> 31), 0)) price_again(level, side, base);
}

INLINE void raise_floor(User *user) { user->floor = most(user->floor, user->interference * FLOOR_SHARE); }

/** Adds the last user's pending change, and values the block. */
INLINE void close_side(const Level *level, const Visit *visit, Side *side) {
  int users = level->users;
  const Floats *changed = side->column;
  User *user = side->block->user;
  Floats value = ZERO;
  Mask has_fallen = {0};
  FOR_USERS(m) has_fallen |= (user[m].interference += changed[m] * side->pending) < user[m].floor;
  for (int i = 0; i < PARTS && any(has_fallen); i++) sum_part_again(level, side, &has_fallen, i);
  FOR_USERS(m) raise_floor(user + m);
  if (!visit->is_valued) return;
  FOR_USERS(m) value += value_of(level, visit->terms + m, user + m);
  set(visit->rising, &side->block->value, value);
}

#define FOR_SIDES(visit, side)                                                                                         \
  for (Visit *visit = visits; visit < visits + count; visit++)                                                         \
    for (Side *side = visit->side; side < visit->side + visit->sides; side++)

static void run_visits(const Ascend *job, Visit *visits, int count, Floats *room) {
  const Level own = *job->population->level, *level = &own;
  int users = level->users;
  FOR_SIDES(visit, side) side->room = room, room += 3 * users;
  FOR_USERS(n) {
    for (int i = 0; i < job->approximations; i++) {
      // The side that was priced last is still in the first-level cache, so it goes first.
      for (Visit *visit = visits; visit < visits + count; visit++) for (int s = 0; s < visit->sides; s++) {
        Side *side = visit->side + ((s ^ n) & (visit->sides - 1));
#define SET_PRICE(is_watched, builds) set_price(level, side, n, &visit->terms[n].price, is_watched, builds)
        if (builds_inline(level) && n > 0) any(side->is_cut) ? SET_PRICE(true, true) : SET_PRICE(false, true);
        else any(side->is_cut) ? SET_PRICE(true, false) : SET_PRICE(false, false);
      }
      // A further approximation may take back what the one before added.
      if (i > 0) FOR_SIDES(visit, side) FOR_USERS(m) raise_floor(side->block->user + m);
      for (Visit *visit = visits; visit < visits + count; visit++) {
        if (!visit->is_within || visit->twist > 0) step(level, visit, n);
        else for (int s = 0; s < visit->sides; s++) step_alone(level, visit, visit->side + s, n);
      }
    }
  }
  FOR_SIDES(visit, side) close_side(level, visit, side);
}

/** Ends a candidate's round, and returns the elements that are still rising. */
static Mask review(const Ascend *job, int index, int round, Mask rising) {
  Candidate *candidate = candidate_of(job->population, index);
  Floats objective = objective_of(job->population->level, candidate);
  Floats gain = objective - candidate->objective;
  if (round < job->settling) gain = magnitude(gain);
  if (round >= job->untested) candidate->converged |= rising & (gain <= (float)job->tolerance * magnitude(objective));
  set(rising, &candidate->objective, objective);
  candidate->rounds -= rising;
  return rising & ~candidate->converged;
}

/** Adds to each scenario's rounds the most that one of its candidates ran, and notes whether any is still rising. */
static void count_rounds(const Ascend *job) {
  const Population *population = job->population;
  const Level *level = population->level;
  *job->is_rising = 0;
  for (int group = 0, index = 0; group < level->groups; group++) {
    Ints rounds = {0};
    Mask converged = ~(Mask){0};
    for (int i = 0; i < population->size; i++, index++) {
      Candidate *candidate = candidate_of(population, index);
      rounds = __builtin_elementwise_max(rounds, candidate->rounds);
      converged &= candidate->converged;
      candidate->rounds = (Ints){0};
    }
    *job->is_rising |= any(selected_in(level, group) & ~converged);
    for (int i = 0, b = group * group_size(level); i < FLOATS && b < level->scenarios; i += level->span, b++)
      job->rounds[b] += rounds[i];
  }
}

/**
 * Runs the rounds on one thread, as its only item. A few candidates at a time go through all of theirs, while their
 * gains are in cache.
 */
KERNEL(Ascend) {
  const Population *population = job->population;
  int candidates = population->level->groups * population->size, in_round = visits_in_round(population->level);
  int at_once = visits_at_once(population->level->users), most_open = (at_once + in_round - 1) / in_round;
  struct { Mask rising; int index, round; } open[MOST_VISITS];
  Visit visits[MOST_VISITS];
  for (int next = 0, count = 0;;) {
    for (; count < most_open && next < candidates; next++) {
      open[count].rising = rising_in(population, next);
      open[count].index = next;
      open[count].round = job->from_round;
      count += any(open[count].rising);
    }
    if (count == 0) break;
    int planned = 0;
    for (int c = 0; c < count; c++) {
      for (int i = 0; i < in_round; i++) {
        plan_visit(job, open[c].index, open[c].round, i, open[c].rising, visits + planned++);
        if (planned == at_once) run_visits(job, visits, planned, range.scratch), planned = 0;
      }
    }
    if (planned > 0) run_visits(job, visits, planned, range.scratch);
    for (int c = count - 1; c >= 0; c--) {
      open[c].rising = review(job, open[c].index, open[c].round++, open[c].rising);
      if (open[c].round == job->to_round || !any(open[c].rising)) open[c] = open[--count];
    }
  }
  count_rounds(job);
}

RECORD(VisitPairs, Ascend *ascent;);

/** A team's share of round `from_round`. An item is a visit of a candidate. */
KERNEL(VisitPairs) {
  const Ascend *ascent = job->ascent;
  int in_round = visits_in_round(ascent->population->level), planned = 0;
  Visit visits[MOST_VISITS];
  FOR_ITEMS(item) {
    Mask rising = rising_in(ascent->population, item / in_round);
    if (any(rising)) plan_visit(ascent, item / in_round, ascent->from_round, item % in_round, rising, visits + planned++);
    if (planned == visits_at_once(ascent->population->level->users)) run_visits(ascent, visits, planned, range.scratch), planned = 0;
  }
  if (planned > 0) run_visits(ascent, visits, planned, range.scratch);
}

RECORD(EndRound, Ascend *ascent;);

/** Follows VisitPairs, as one item. */
KERNEL(EndRound) {
  (void)range;
  const Ascend *ascent = job->ascent;
  for (int index = 0; index < ascent->population->level->groups * ascent->population->size; index++)
    review(ascent, index, ascent->from_round, rising_in(ascent->population, index));
  count_rounds(ascent);
}
