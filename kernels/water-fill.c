// The twin of reference/water-fill.ts and src/model/water-fill.ts.
#include "candidate.h"

enum { MOST_ITERATIONS = 32 };
static const float BUDGET_TOLERANCE = 1e-5f;

RECORD(WaterFill, /** Those of the best candidate. */ Prices *prices; Population *into;);

INLINE Floats highest_of(const Level *level, Floats v) {
  for (int distance = 1; distance < level->span; distance *= 2) v = most(v, twisted(v, distance));
  return v;
}

/** An item is a user of a group. */
KERNEL(WaterFill) {
  const Level *level = job->into->level;
  int users = level->users;
  struct { Floats interference, price, limit, power; } *tones = range.scratch;
  FOR_ITEMS(item) {
    int group = item / users, n = item % users;
    Mask selected = selected_in(level, group);
    if (!any(selected)) continue;
    const Terms *terms = level->terms + item;
    Candidate *best = candidate_of(job->prices->one, group);
    Floats room = ZERO, dearest = ZERO, weight = terms->weight;
    FOR_BLOCKS(a) {
      const User *user = block_of(level, best, a)->user + n;
      tones[a].interference = user->interference;
      tones[a].price = tone_prices(job->prices, group, a)[n];
      tones[a].limit = limit_of(level, terms, user, masks_in(gains_of(level, group, a), users)[n]);
      room += tones[a].limit;
      dearest = most(dearest, tones[a].price);
    }
    Floats budget = least(terms->budget, total(level, room));
    Floats lowest = only(terms->exact, -highest_of(level, dearest));
    Floats low = lowest, high = weight * (float)level->tones / most(budget, all(1e-20f));
    Floats multiplier = most(low, least(job->prices->of_budgets[item], high));

    Mask open = selected;
    for (int i = 0; i < MOST_ITERATIONS && any(open); i++) {
      Floats spent = ZERO, slope = ZERO;
      FOR_BLOCKS(a) {
        Floats cost = multiplier + tones[a].price;
        Floats water = pick(cost < 0, all(INFINITE), weight / most(cost, all(TINY)));
        Floats wanted = water - tones[a].interference;
        spent += tones[a].power = clamp(wanted, ZERO, tones[a].limit);
        slope += only((wanted > 0) & (wanted < tones[a].limit), water * water);
      }
      Floats excess = total(level, spent) - budget;
      open &= ~((magnitude(excess) <= BUDGET_TOLERANCE * budget) | ((excess < 0) & (multiplier <= lowest)));
      set(excess > 0, &low, multiplier);
      set(excess <= 0, &high, multiplier);
      Floats newton = multiplier + excess * weight / total(level, slope);
      Floats fallback = i == 0 ? pick(excess < 0, lowest, (low + high) * 0.5f) : (low + high) * 0.5f;
      set(open, &multiplier, pick((newton > low) & (newton < high), newton, fallback));
    }
    FOR_BLOCKS(a) {
      User *user = block_of(level, candidate_of(job->into, group), a)->user + n;
      copy_variables(level, selected, block_of(level, best, a)->user + n, user);
      set(selected, &user->power, tones[a].power);
    }
  }
}
