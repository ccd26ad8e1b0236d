// The twin of reference/fit.ts. A team runs Fit, Evaluate and SumValues, one after the other, and one thread FitWhole.
#include "cross.h"

RECORD(Fit, Population *population;);

static void top_up(const Level *level, int group, Candidate *candidate, int n, Mask where, Floats missing) {
  int users = level->users;
  Floats room = ZERO, in_use = ZERO;
  FOR_BLOCKS(a) {
    Floats power = block_of(level, candidate, a)->user[n].power;
    Floats unused = masks_in(gains_of(level, group, a), users)[n] - power;
    room += unused;
    in_use += least(unused, power);
  }
  in_use = total(level, in_use);
  Mask fits_in_use = in_use >= missing;
  Floats share = missing / most(missing, pick(fits_in_use, in_use, total(level, room)));
  FOR_BLOCKS(a) {
    Floats *power = &block_of(level, candidate, a)->user[n].power, mask = masks_in(gains_of(level, group, a), users)[n];
    Floats unused = mask - *power;
    set(where, power, least(mask, *power + share * pick(fits_in_use, least(unused, *power), unused)));
  }
}

/** An item is a candidate. */
KERNEL(Fit) {
  const Level *level = job->population->level;
  int users = level->users;
  FOR_ITEMS(index) {
    int group = index / job->population->size;
    Mask selected = selected_in(level, group);
    Candidate *candidate = candidate_of(job->population, index);
    if (any(selected)) FOR_USERS(n) {
      const Terms *terms = terms_of(level, group) + n;
      Floats spent = ZERO, open = ZERO;
      FOR_BLOCKS(a) {
        Floats mask = masks_in(gains_of(level, group, a), users)[n];
        spent += least(block_of(level, candidate, a)->user[n].power, mask);
        open += only(mask > 0, all(1));
      }
      spent = total(level, spent);
      Floats left = most(terms->budget - spent, ZERO);
      Floats scale = pick(spent > terms->budget, terms->budget / spent, all(1));
      Floats spare = only(~terms->exact, left / total(level, open));
      FOR_BLOCKS(a) {
        Floats mask = masks_in(gains_of(level, group, a), users)[n];
        User *user = block_of(level, candidate, a)->user + n;
        set(selected, &user->power, least(user->power, mask) * scale);
        set(selected, &user->spare, only(mask > 0, spare));
      }
      Mask is_short = selected & terms->exact & (left > 0);
      if (any(is_short)) top_up(level, group, candidate, n, is_short, left);
    }
  }
}

RECORD(Evaluate, Population *population;);

/** An item is a block of a candidate. */
KERNEL(Evaluate) {
  const Level own = *job->population->level, *level = &own;
  int users = level->users;
  Floats *restrict sum = range.scratch, *room = (Floats *)range.scratch + users;
  FOR_ITEMS(item) {
    int index = item / level->blocks, a = item % level->blocks, group = index / job->population->size;
    Mask selected = selected_in(level, group);
    if (!any(selected)) continue;
    const Floats *gains = gains_of(level, group, a);
    const Terms *terms = terms_of(level, group);
    Block *block = block_of(level, candidate_of(job->population, index), a);
    User *user = block->user;

    FOR_USERS(m) sum[m] = noise_in(gains, users)[m];
    int n = 0;
#define HEARD(i) (cross_of(level, group, gains, n + i, m) * user[n + i].power)
    for (; builds_inline(level) && n + 4 <= users; n += 4) FOR_USERS(m) sum[m] += (HEARD(0) + HEARD(1)) + (HEARD(2) + HEARD(3));
    for (; n + 4 <= users; n += 4) {
      const Floats *column = columns_of(level, group, gains, n, 4, room);
#pragma clang loop unroll(disable)
      for (int i = 0; i < PARTS; i += PARTS_AT_ONCE) {
        Part power[4][PARTS_AT_ONCE];
        UNROLLED for (int j = 0; j < 4 * PARTS_AT_ONCE; j++) power[j % 4][j / 4] = PART(user[n + j % 4].power, i + j / 4);
        const Floats *a = FROM_PART(column, i), *b = a + users, *c = b + users, *d = c + users;
        Floats *to = FROM_PART(sum, i);
        FOR_USERS(m) UNROLLED for (int j = 0; j < PARTS_AT_ONCE; j++)
          PART(to[m], j) += (PART(a[m], j) * power[0][j] + PART(b[m], j) * power[1][j]) +
                            (PART(c[m], j) * power[2][j] + PART(d[m], j) * power[3][j]);
      }
    }
    for (; n < users; n++) {
      const Floats *column = columns_of(level, group, gains, n, 1, room);
      FOR_USERS(m) sum[m] += column[m] * user[n].power;
    }

    Floats value = ZERO;
    FOR_USERS(m) {
      set(selected, &user[m].interference, sum[m]);
      set(selected, &user[m].floor, sum[m] * FLOOR_SHARE);
      set(selected, &user[m].stake, stake_of(level, terms + m, user + m));
      value += value_of(level, terms + m, user + m);
    }
    set(selected, &block->value, value);
  }
}

RECORD(SumValues, Population *population; int stays_converged;);

/** An item is a candidate. */
KERNEL(SumValues) {
  const Level *level = job->population->level;
  FOR_ITEMS(index) {
    Mask selected = selected_in(level, index / job->population->size);
    Candidate *candidate = candidate_of(job->population, index);
    set(selected, &candidate->objective, objective_of(level, candidate));
    if (!job->stays_converged) candidate->converged &= ~selected;
  }
}

RECORD(FitWhole, Population *population; int stays_converged;);

/** An item is a candidate. */
KERNEL(FitWhole) {
  Population *population = job->population;
  FOR_ITEMS(index) {
    if (!any(selected_in(population->level, index / population->size))) continue;
    RUN_WITHIN(index, 1, Fit, population);
    RUN_WITHIN(index, population->level->blocks, Evaluate, population);
    RUN_WITHIN(index, 1, SumValues, population, job->stays_converged);
  }
}
