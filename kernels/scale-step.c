// The twin of reference/scale-step.ts.
#include "candidate.h"

static const float LEAST_SINR = 1e-6f, LEAST_PRICE = 1e-18f, SCALE_TOLERANCE = 1e-4f;
enum { MOST_SCALE_ITERATIONS = 24 };

RECORD(ScaleStep, Prices *prices;);

/** An item is a user of a group. */
KERNEL(ScaleStep) {
  const Level *level = job->prices->one->level;
  int users = level->users;
  struct { Floats stake, price, limit; } *sides = range.scratch;
  FOR_ITEMS(item) {
    int group = item / users, n = item % users;
    Mask selected = selected_in(level, group);
    if (!any(selected)) continue;
    const Terms *terms = level->terms + item;
    Candidate *candidate = candidate_of(job->prices->one, group);
    Floats stakes = ZERO;
    FOR_BLOCKS(a) {
      const User *user = block_of(level, candidate, a)->user + n;
      sides[a].stake = terms->weight * most(all(LEAST_SINR), user->power / (user->power + user->interference));
      stakes += sides[a].stake;
      sides[a].price = tone_prices(job->prices, group, a)[n] + LEAST_PRICE;
      sides[a].limit = limit_of(level, terms, user, masks_in(gains_of(level, group, a), users)[n]);
    }
    Floats low = ZERO, high = total(level, stakes) / most(terms->budget, all(LEAST_PRICE));
    Floats multiplier = most(ZERO, least(job->prices->of_budgets[item], high));
    Mask open = selected;
    for (int i = 0; i < MOST_SCALE_ITERATIONS && any(open); i++) {
      Floats spent = ZERO, slope = ZERO;
      FOR_BLOCKS(a) {
        Floats inverse = 1.0f / (sides[a].price + multiplier), power = sides[a].stake * inverse;
        spent += least(sides[a].limit, power);
        slope += only(power < sides[a].limit, power * inverse);
      }
      spent = total(level, spent);
      Floats excess = spent - terms->budget;
      open &= ~((magnitude(excess) <= SCALE_TOLERANCE * terms->budget) | ((excess < 0) & (multiplier == 0)));
      set(excess > 0, &low, multiplier);
      set(excess <= 0, &high, multiplier);
      Floats newton = multiplier + spent / terms->budget * (excess / total(level, slope));
      Floats fallback = i == 0 ? only(excess >= 0, (low + high) * 0.5f) : (low + high) * 0.5f;
      set(open, &multiplier, pick((newton > low) & (newton < high), newton, fallback));
    }
    FOR_BLOCKS(a) {
      Floats power = least(sides[a].limit, sides[a].stake / (sides[a].price + multiplier));
      set(selected, &block_of(level, candidate, a)->user[n].power, power);
    }
  }
}

RECORD(ScaleWhole, Prices *prices;);

/** Prices, steps and fits. An item is a group. */
KERNEL(ScaleWhole) {
  Population *one = job->prices->one;
  FOR_ITEMS(group) {
    if (!any(selected_in(one->level, group))) continue;
    RUN_WITHIN(group, 1, PriceWhole, job->prices);
    RUN_WITHIN(group, one->level->users, ScaleStep, job->prices);
    RUN_WITHIN(group, 1, FitWhole, one);
  }
}
