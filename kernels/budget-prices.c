// The twin of reference/budget-prices.ts. A team runs PriceTones and then PriceBudgets, and one thread PriceWhole.
#include "cross.h"

RECORD(Prices,
  Population *one;
  /** The price of each user's power, [groups,blocks,N], and of its budget, [groups,N]. */
  Floats *of_tones, *of_budgets;
);

INLINE Floats *tone_prices(const Prices *prices, int group, int block) {
  const Level *level = prices->one->level;
  return prices->of_tones + ((size_t)group * level->blocks + block) * level->users;
}

RECORD(PriceTones, Prices *prices;);

/** An item is a block of a group. */
KERNEL(PriceTones) {
  const Level own = *job->prices->one->level, *level = &own;
  int users = level->users;
  Floats *harm = range.scratch;
  FOR_ITEMS(item) {
    int group = item / level->blocks, a = item % level->blocks;
    if (!any(selected_in(level, group))) continue;
    const Terms *terms = terms_of(level, group);
    const User *user = block_of(level, candidate_of(job->prices->one, group), a)->user;
    const Floats *gains = gains_of(level, group, a);
    Floats *prices = tone_prices(job->prices, group, a);
    FOR_USERS(m) harm[m] = HARM(stake_of(level, terms + m, user + m), user[m].power, user[m].interference);
    FOR_USERS(n) {
      const Floats *column = builds_inline(level) ? NULL : columns_of(level, group, gains, n, 1, harm + users);
      Floats price = terms[n].price;
      if (column) FOR_USERS(m) price += column[m] * harm[m];
      else FOR_USERS(m) price += cross_of(level, group, gains, n, m) * harm[m];
      prices[n] = price;
    }
  }
}

RECORD(PriceBudgets, Prices *prices;);

/** An item is a user of a group. */
KERNEL(PriceBudgets) {
  const Prices *prices = job->prices;
  const Level *level = prices->one->level;
  int users = level->users;
  FOR_ITEMS(item) {
    int group = item / users, n = item % users;
    if (!any(selected_in(level, group))) continue;
    const Terms *terms = level->terms + item;
    Floats spent = ZERO, movable = ZERO, gain = ZERO;
    FOR_BLOCKS(a) {
      const User *user = block_of(level, candidate_of(prices->one, group), a)->user + n;
      Floats limit = limit_of(level, terms, user, masks_in(gains_of(level, group, a), users)[n]);
      Floats power = only(user->power < AT_LIMIT * limit, user->power);
      spent += user->power;
      movable += power;
      gain += power * (terms->weight / (user->interference + power) - tone_prices(prices, group, a)[n]);
    }
    movable = total(level, movable);
    Floats price = total(level, gain) / movable;
    Mask binds = (movable > 0) & (total(level, spent) >= BINDING_SHARE * terms->budget);
    prices->of_budgets[item] = only(binds & (terms->exact | (price > 0)), price);
  }
}

RECORD(PriceWhole, Prices *prices;);

/** An item is a group. */
KERNEL(PriceWhole) {
  const Level *level = job->prices->one->level;
  FOR_ITEMS(group) {
    RUN_WITHIN(group, level->blocks, PriceTones, job->prices);
    RUN_WITHIN(group, level->users, PriceBudgets, job->prices);
  }
}
