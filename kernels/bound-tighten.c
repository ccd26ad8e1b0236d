// A node of the search is a box: an interval of SINR and one of power for each user. Tightening shrinks it, and keeps
// every point in it that could be the tone's best. Each step returns the boxes that it proves to hold no such point.
#include "bound.h"

/** Each limit that is derived is moved outward by this share, which is far more than its rounding. */
static const double UP = 1 + 1e-12, DOWN = 1 - 1e-12;
/** A third pass costs more time than the nodes that it saves. */
enum { TIGHTENING_PASSES = 2 };

/** Applies s = SINR·I in every direction. */
OUTLINE Longs match_sinrs(const PricedTone *tone, BoxUser *user) {
  Longs is_empty = {0};
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    Doubles at_low = DOWN * heard_by(tone, n, &user->power_low), at_high = UP * heard_by(tone, n, &user->power_high);
    Doubles high = least_doubles(at_high, UP * u->power_high / u->sinr_low);
    Doubles low = most_doubles(at_low, DOWN * u->power_low / u->sinr_high);
    is_empty |= low > high;

    Doubles over_high = 1 / high, over_low = 1 / low;
    u->power_low = most_doubles(u->power_low, u->sinr_low * low);
    u->power_high = least_doubles(u->power_high, u->sinr_high * high);
    u->sinr_low = most_doubles(u->sinr_low, u->power_low * over_high);
    u->sinr_high = least_doubles(u->sinr_high, u->power_high * over_low);
    u->noise_low = low;
    u->noise_high = high;
    u->noise_at_low = at_low;
    u->tightness = DOWN / (high - at_low);
    u->need = DOWN / (at_high - low);

    // A victim at the cap gains nothing from less interference, and one on its floor can take no more.
    double weight = tone->weight[n], floor = tone->floor[n];
    Longs is_below_cap = u->sinr_high < tone->cap * DOWN;
    u->harm_low = only_doubles(is_below_cap, DOWN * weight * u->sinr_low / (1 + u->sinr_low) * over_high);
    u->harm_high = UP * weight * u->sinr_high / (1 + u->sinr_high) * over_low;
    if (floor > 0) set_doubles(u->sinr_low <= floor * UP, &u->harm_high, all_doubles(__DBL_MAX__));
    u->echo = u->harm_low * (u->sinr_low * high - u->power_low);
  }
  return is_empty;
}

static Longs share_limits(const PricedTone *tone, BoxUser *user) {
  Longs is_empty = {0};
  for (int g = 0; g < tone->groups; g++) {
    Doubles room = all_doubles(UP * tone->group_watts[g]);
    FOR_TONE_USERS(n) if (tone->group[n] == g) room -= user[n].power_low;
    is_empty |= room < 0;
    FOR_TONE_USERS(n) {
      if (tone->group[n] == g) user[n].power_high = least_doubles(user[n].power_high, user[n].power_low + room);
    }
  }
  return is_empty;
}

/**
 * At the best point no user gains by moving alone. Unless a limit holds it, s + I = weight / p, where p is its price
 * plus the harm that a watt does to the others. The box bounds p, and so s and the SINR.
 */
OUTLINE Longs match_prices(const PricedTone *tone, BoxUser *user) {
  int users = tone->users;
  Longs is_empty = {0};
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    double weight = tone->weight[n], price = tone->price[n], least = tone->least[n], most = tone->most[n];
    Doubles cheapest = all_doubles(price), dearest = cheapest;
    Doubles mutual = DOUBLE_ZERO, tightest = DOUBLE_ZERO, neediest = DOUBLE_ZERO;
    FOR_TONE_USERS(m) {
      double coupling = tone->cross[m * users + n];
      cheapest += coupling * user[m].harm_low;
      dearest += coupling * user[m].harm_high;
      mutual += coupling * tone->cross[n * users + m] * user[m].echo;
      tightest = most_doubles(tightest, coupling * user[m].tightness);
      neediest = most_doubles(neediest, coupling * user[m].need);
    }
    Doubles low = u->noise_low, high = u->noise_high;
    Doubles top = least_doubles(u->power_high, UP * u->power_low + 1 / tightest);
    u->power_low = most_doubles(u->power_low, DOWN * u->power_high - 1 / neediest);

    Longs has_cost = cheapest > 0;
    Doubles level = UP * weight / cheapest;
    Doubles wanted = least_doubles(level - low, level * u->sinr_high / (1 + u->sinr_high));
    set_doubles(has_cost, &top, least_doubles(top, most_doubles(wanted, at_least(tone->floor[n] * high, least))));
    if (least == 0) {
      // The least of p·I. A victim's own power is part of I, so a pair that hear each other cannot both be loud.
      Doubles cost = most_doubles(cheapest * low, price >= 0 ? cheapest * u->noise_at_low + mutual : DOUBLE_ZERO);
      Doubles sinr = most_doubles(UP * weight / cost - 1, all_doubles(tone->floor[n]));
      set_doubles(has_cost, &u->sinr_high, least_doubles(u->sinr_high, sinr));
      set_doubles(u->sinr_high == 0, &top, DOUBLE_ZERO);
    }

    if (tone->group[n] < 0) {
      if (price < 0) set_doubles(dearest < 0, &u->power_low, all_doubles(most));
      Longs rises = (dearest >= 0) & (all_doubles(weight) > 0);
      level = DOWN * weight / dearest;
      wanted = most_doubles(level - high, level * u->sinr_low / (1 + u->sinr_low));
      Doubles over_high = 1 / high, sinr = least_doubles(level * over_high - 1, at_most(most * over_high, tone->cap));
      wanted = least_doubles(wanted, at_most(tone->cap * low, most));
      set_doubles(rises, &u->power_low, most_doubles(u->power_low, wanted));
      set_doubles(rises, &u->sinr_low, most_doubles(u->sinr_low, sinr));
    }
    u->power_high = top;
    is_empty |= (u->power_low > top * UP) | (u->sinr_low > u->sinr_high * UP);
  }
  return is_empty;
}

static Longs tighten_boxes(const PricedTone *tone, BoxUser *user) {
  Longs is_empty = {0};
  for (int pass = 0; pass < TIGHTENING_PASSES; pass++) {
    is_empty |= match_sinrs(tone, user);
    is_empty |= share_limits(tone, user);
    is_empty |= match_prices(tone, user);
  }
  return is_empty;
}
