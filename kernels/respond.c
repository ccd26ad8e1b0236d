// The twin of reference/respond.ts.
#include "cross.h"

/** backend.ts's RESPONSES. */
enum { WATER_FILL, WMMSE, SCALE, CAPPED_SCALE };

typedef struct { Floats stake, price, floor, limit, mask, power; } Demand;
typedef struct { Floats excess, levels, slope; } Spending;

INLINE Floats highest_of(const Level *level, Floats v) {
  for (int distance = 1; distance < level->span; distance *= 2) v = most(v, twisted(v, distance));
  return v;
}

/** Sets each demand's power for the multiplier. */
INLINE Spending spend(const Level *level, const Terms *terms, Demand *demands, int response, Floats multiplier) {
  Floats spent = ZERO, levels = ZERO, slope = ZERO;
  for (Demand *own = demands; own < demands + level->blocks; own++) {
    Floats cost = most(multiplier + own->price, all(TINY)), inverse = 1.0f / cost, water = own->stake * inverse;
    if (response == WMMSE) water *= water;
    spent += own->power = pick(terms->exact & (cost == TINY), own->mask, clamp(water - own->floor, ZERO, own->limit));
    water = only((own->power > 0) & (own->power < own->limit), water);
    levels += water;
    slope += water * inverse;
  }
  return (Spending){total(level, spent) - terms->budget, total(level, levels), total(level, slope) * (response == WMMSE ? 2.0f : 1.0f)};
}

/** Moves user n's powers `where` it is told to, and returns how far. Without `prices`, its weight is 1 and they are 0. */
static Floats respond(Population *one, int group, int n, Mask where, int response, const Prices *prices, Demand *demands) {
  const Level *level = one->level;
  int users = level->users;
  const Terms *terms = terms_of(level, group) + n;
  Candidate *candidate = candidate_of(one, group);
  Floats weight = prices ? terms->weight : all(1), room = ZERO, stakes = ZERO, dearest = ZERO, free = ZERO, gain = ZERO;
  FOR_BLOCKS(a) {
    const User *user = block_of(level, candidate, a)->user + n;
    Floats interference = user->interference, power = most(user->power, LEAST_SINR * interference);
    Floats price = prices ? tone_prices(prices, group, a)[n] : ZERO, mask = masks_in(gains_of(level, group, a), users)[n];
    Floats limit = least(mask, (float)level->max_sinr * interference), marginal = weight / (interference + power);
    Floats movable = only(user->power < AT_LIMIT * limit, user->power);
    free += movable;
    gain += movable * (marginal - price);
    if (response == WMMSE) price += marginal * power / interference;
    Floats stake = response == WATER_FILL ? weight : response >= SCALE ? marginal * power : weight * root(power) / interference;
    demands[a] = (Demand){stake, price, response == WATER_FILL ? interference : ZERO, limit, mask, ZERO};
    room += pick(terms->exact, mask, limit);
    stakes += stake;
    dearest = most(dearest, price);
  }

  Floats budget = terms->budget, lowest = only(terms->exact, -highest_of(level, dearest)), low = lowest, moved = ZERO;
  Floats high = total(level, stakes) / most(response == WMMSE ? root(budget) : budget, all(TINY)) + 2 * TINY;
  set(total(level, room) <= budget, &high, lowest);
  Floats multiplier = most(low, least(total(level, gain) / most(total(level, free), all(TINY)), high));
  Mask open = where;
  for (int i = 0; i < MOST_ITERATIONS && any(open); i++) {
    Spending at = spend(level, terms, demands, response, multiplier);
    open &= ~((magnitude(at.excess) <= BUDGET_TOLERANCE * budget) | ((at.excess < 0) & (multiplier <= lowest)));
    set(at.excess > 0, &low, multiplier);
    set(at.excess <= 0, &high, multiplier);
    Floats newton = multiplier + at.excess / at.slope * pick(at.excess < at.levels, at.levels / (at.levels - at.excess), all(1));
    Floats middle = (low + high) * 0.5f;
    if (any(low < 0)) set(low < 0, &middle, only(high <= 0, -root(-low) * root(most(-high, -1e-12f * low))));
    Floats fallback = i == 0 ? pick(at.excess < 0, lowest, middle) : middle;
    set(open, &multiplier, i < NEWTON_ITERATIONS ? pick((newton > low) & (newton < high), newton, fallback) : middle);
  }
  if (any(open)) {
    Floats *at_low = (Floats *)(demands + level->blocks), over = spend(level, terms, demands, response, pick(open, low, multiplier)).excess;
    FOR_BLOCKS(a) at_low[a] = demands[a].power;
    Floats under = spend(level, terms, demands, response, pick(open, high, multiplier)).excess;
    Floats share = least(all(1), most(ZERO, -under) / most(over - under, all(TINY)));
    FOR_BLOCKS(a) demands[a].power += share * (at_low[a] - demands[a].power);
  }
  FOR_BLOCKS(a) {
    User *user = block_of(level, candidate, a)->user + n;
    moved += magnitude(demands[a].power - user->power);
    set(where, &user->power, demands[a].power);
    if (response == CAPPED_SCALE && is_capped(level)) update_sensitivity(level, terms, user, demands[a].mask, most(multiplier, ZERO) + demands[a].price, where);
  }
  return total(level, moved);
}

RECORD(Respond, Prices *prices; int response;);

/** Follows PriceTones. An item is a user of a group. */
KERNEL(Respond) {
  Population *one = job->prices->one;
  FOR_ITEMS(item) {
    int group = item / one->level->users;
    Mask selected = selected_in(one->level, group);
    if (any(selected)) respond(one, group, item % one->level->users, selected, job->response, job->prices, range.scratch);
  }
}

RECORD(RespondWhole, Prices *prices; int response, times, stays_converged;);

/** Prices, responds and fits. An item is a group. */
KERNEL(RespondWhole) {
  Population *one = job->prices->one;
  FOR_ITEMS(group) for (int i = 0; i < job->times && any(selected_in(one->level, group)); i++) {
    RUN_WITHIN(group, one->level->blocks, PriceTones, job->prices);
    RUN_WITHIN(group, one->level->users, Respond, job->prices, job->response);
    RUN_WITHIN(group, 1, FitWhole, one, job->stays_converged);
  }
}

RECORD(FillInTurn, Population *one; double tolerance; int *rounds, *is_settled;);

/** There is one item. */
KERNEL(FillInTurn) {
  const Level *level = job->one->level;
  int users = level->users;
  *job->is_settled = 1;
  for (int group = 0; group < level->groups; group++) {
    Candidate *candidate = candidate_of(job->one, group);
    Mask where = rising_in(job->one, group);
    if (!any(where)) continue;
    Floats moved = ZERO;
    FOR_USERS(n) {
      FOR_BLOCKS(a) {
        User *user = block_of(level, candidate, a)->user;
        const Floats *gains = gains_of(level, group, a), *row = row_of(level, group, gains, n, range.scratch);
        Floats sum = noise_in(gains, users)[n];
        FOR_USERS(m) sum += row[m * row_stride(level)] * user[m].power;
        set(where, &user[n].interference, sum);
      }
      moved = most(moved, respond(job->one, group, n, where, WATER_FILL, NULL, range.scratch));
    }
    candidate->converged |= where & (moved <= (float)(job->tolerance * level->tones));
    if (any(where & ~candidate->converged)) *job->is_settled = 0;
    for (int i = 0; i < FLOATS; i += level->span)
      if (where[i]) job->rounds[scenarios_in(level, group)[i]]++;
  }
}
