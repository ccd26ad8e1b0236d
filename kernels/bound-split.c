// The twin of src/backends/reference/bound-split.ts, which gives the reasons. `excess` is how far the relaxation lies above
// what would prune it, so wherever one user's term falls by more than that, the box can be cut without a search.
#include "bound.h"

typedef struct { Doubles place, below, above, error; } Split;

/** Makes loud each quiet user whose credit the box cannot do without, and returns the boxes that had one. */
OUTLINE Longs raise_quiet(const PricedTone *tone, BoxUser *user, Longs is_open, Doubles excess) {
  Longs is_raised = {0};
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    Doubles needed = u->credit - excess;
    Longs rises = is_open & ~u->is_loud & (needed > 0);
    if (tone->price[n] < 0 || !any_longs(rises)) continue;
    double weight = tone->weight[n];
    Doubles least = exp_m1_doubles((needed + u->sinr_cost * exp_m1_doubles(needed / weight)) / weight);
    rises &= least > u->sinr_low;
    set_doubles(rises, &u->sinr_low, least);
    is_raised |= rises;
  }
  return is_raised;
}

INLINE void widen_split(const BoxUser *u, double weight, Longs where, Doubles excess, Split *split) {
  Doubles x = log_doubles(split->below);
  Doubles low = u->nats_low - u->slope * u->log_low, high = u->nats_high - u->slope * u->log_high;
  Doubles middle = weight * log_1p_doubles(split->below) - u->slope * x, needed = most_doubles(low, high) - excess;
  where &= middle < needed;
  if (!any_longs(where)) return;
  Doubles below = exp_doubles(u->log_low + (x - u->log_low) * (low - needed) / (low - middle));
  Doubles above = exp_doubles(u->log_high + (x - u->log_high) * (high - needed) / (high - middle));
  set_doubles(where, &split->below, pick_doubles(low > needed, below, all_doubles(-1)));
  set_doubles(where, &split->above, pick_doubles(high > needed, above, all_doubles(ENDLESS)));
}

INLINE void propose_split(Split *split, Longs where, Doubles error, int place, Doubles at) {
  where &= error > split->error;
  set_doubles(where, &split->error, error);
  set_doubles(where, &split->place, all_doubles(place));
  set_doubles(where, &split->below, at);
  set_doubles(where, &split->above, at);
}

INLINE void propose_quiet(const PricedTone *tone, const BoxUser *user, int n, Split *split) {
  const BoxUser *u = user + n;
  Longs where = ~u->is_loud & (u->power_high > 0);
  if (!any_longs(where)) return;
  Doubles watts = least_doubles(u->power_high, at_most(u->sinr, MOST_QUIET_SINR) * u->noise);
  Doubles heard = all_doubles(1), received = heard;
  FOR_TONE_USERS(m) {
    Doubles added = tone->cross[m * tone->users + n] * watts;
    heard *= 1 + added * user[m].over_noise;
    received *= 1 + added * user[m].over_received;
  }
  Doubles taken = tone->weight[n] * at_least(log_doubles(heard / received), 0), credit = at_least(u->credit, 0);
  Doubles nats = log_1p_doubles(u->sinr_high);
  set_doubles(credit > 0, &nats, least_doubles(nats, credit / tone->weight[n]));
  Doubles at = at_most(exp_m1_doubles(QUIET_SHARE * nats), MOST_QUIET_SINR);
  propose_split(split, where, __builtin_elementwise_sqrt(credit * (QUIET_SHARE * credit + taken)), BOX_NUMBERS * n, at);
}

/** Proposes a loud user's two intervals, and returns what it adds to the tone's value at the iterate. */
INLINE Doubles propose_loud(const PricedTone *tone, const BoxUser *u, int n, Doubles excess, Split *split) {
  if (!any_longs(u->is_loud)) return DOUBLE_ZERO;
  double weight = tone->weight[n], cap = tone->cap;
  Doubles nats = weight * log_1p_doubles(at_most(u->sinr, cap)), top = at_most(u->sinr_high, cap);
  Doubles peak = u->chord / (weight - u->chord);
  Longs is_inside = (peak > u->sinr_low) & (peak < top);
  Doubles line = u->nats_low + u->chord * (log_doubles(peak) - u->log_low);
  Doubles widest = only_doubles(is_inside, line - weight * log_1p_doubles(peak));
  Doubles above = at_least(u->credit - nats, 0);
  Longs is_across_cap = (u->sinr > cap) & (u->sinr_low < cap) & (u->sinr_high > cap);
  Doubles tilt = __builtin_elementwise_abs(u->slope - u->chord) * (u->log_high - u->log_low);
  Doubles error = pick_doubles(is_across_cap, above, least_doubles(above, widest + tilt)) + widest / 2;
  Doubles at = pick_doubles(is_inside, peak, __builtin_elementwise_sqrt(u->sinr_low * top));
  propose_split(split, u->is_loud, error, BOX_NUMBERS * n, pick_doubles(is_across_cap, all_doubles(cap), at));

  Doubles ratio = u->power_low / u->power_high;
  error = u->residual + POWER_SHARE * excess * (1 - ratio);
  at = u->power_high * __builtin_elementwise_sqrt(ratio);
  propose_split(split, u->is_loud & (ratio < 1), error, BOX_NUMBERS * n + 2, at);
  return only_doubles(u->is_loud, nats - tone->price[n] * u->sent);
}

/** Takes the interval on which the relaxation errs most. Also finds the tone's value at the relaxation's iterate. */
OUTLINE Split choose_split(const PricedTone *tone, BoxUser *user, Doubles excess, Doubles *value) {
  FOR_TONE_USERS(n) {
    user[n].over_noise = only_doubles(user[n].power_high > 0, 1 / user[n].noise);
    user[n].over_received = user[n].over_noise / (1 + user[n].sinr);
  }
  Split split = {.error = all_doubles(-ENDLESS)};
  *value = DOUBLE_ZERO;
  FOR_TONE_USERS(n) {
    propose_quiet(tone, user, n, &split);
    *value += propose_loud(tone, user + n, n, excess, &split);
  }
  FOR_TONE_USERS(n) {
    Longs where = user[n].is_loud & (split.place == BOX_NUMBERS * n);
    if (any_longs(where)) widen_split(user + n, tone->weight[n], where, excess, &split);
  }
  return split;
}
