// Bounds the value within a box. With x = ln SINR and y = ln s, a user's rate lies under a line in x, and x is concave
// in y. So the lines make a concave problem, whose tangent at any point is a bound. The iteration only makes it tight.
// That needs x to be bounded: a user is loud if its intervals stay clear of zero, and quiet otherwise.
#include "bound.h"

/** The steepest line, as a multiple of the loud users' weights. In an empty box the slopes would grow forever. */
static const double STEEPEST = 2;
/** A child takes up its parent's iterate, so few steps do. Twice as many save fewer nodes than they cost. */
enum { RELAXATION_STEPS = 6, GROUP_BISECTIONS = 24 };
/** Less than this counts as zero for being loud, which keeps the logarithms clear of subnormal numbers. */
static const double FAINTEST = 1e-150;

OUTLINE void draw_chords(const PricedTone *tone, BoxUser *user) {
  double cap = tone->cap;
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    double weight = tone->weight[n];
    u->price = all_doubles(tone->price[n]);
    u->is_loud = (u->sinr_low > FAINTEST) & (u->power_low > FAINTEST);
    u->sent = DOUBLE_ZERO;
    if (!any_longs(u->is_loud)) continue;
    // No line slopes down, so one that clears the rate at the cap clears it beyond.
    Doubles top = most_doubles(u->sinr_low, at_most(u->sinr_high, cap));
    u->log_low = log_doubles(u->sinr_low);
    u->log_high = log_doubles(top);
    u->nats_low = weight * log_1p_doubles(at_most(u->sinr_low, cap));
    u->nats_high = weight * log_1p_doubles(at_most(top, cap));
    Doubles width = u->log_high - u->log_low;
    Doubles tangent = only_doubles((u->sinr_low < cap) | (u->sinr_high <= cap), weight * top / (1 + top));
    u->chord = pick_doubles(width > 1e-6, (u->nats_high - u->nats_low) / width, tangent);
    set_doubles(u->is_loud & ~(u->slope >= 0), &u->slope, u->chord);
    u->sent = only_doubles(u->is_loud, clamp_doubles(u->power, u->power_low, u->power_high));
    set_doubles(u->is_loud, &u->power, u->sent);
  }
}

/** Finds the interference from the loud users at the iterate, and what a watt of each costs the others. */
OUTLINE void measure_iterate(const PricedTone *tone, BoxUser *user) {
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    u->noise = heard_by(tone, n, &user->sent);
    u->harm = only_doubles(u->is_loud, u->slope / u->noise);
  }
  FOR_TONE_USERS(n) if (any_longs(user[n].is_loud)) user[n].cost = cost_of(tone, n, &user->harm);
}

/** The power that a loud user takes at a total cost for each watt, within its intervals. */
INLINE Doubles response(const BoxUser *u, Doubles total) {
  Doubles free = pick_doubles(total > 0, u->chord / total, all_doubles(ENDLESS));
  Doubles held = clamp_doubles(free, u->sinr_low * u->noise, u->sinr_high * u->noise);
  return only_doubles(u->is_loud, clamp_doubles(held, u->power_low, u->power_high));
}

/** Prices the shared budgets for the next step to keep within them, and returns their worth. Any price is valid. */
static Doubles price_groups(const PricedTone *tone, BoxUser *user) {
  Doubles worth = DOUBLE_ZERO;
  for (int g = 0; g < tone->groups; g++) {
    double watts = tone->group_watts[g];
    Doubles low = DOUBLE_ZERO, high = DOUBLE_ZERO;
    FOR_TONE_USERS(n) if (tone->group[n] == g) high += only_doubles(user[n].is_loud, user[n].chord * (2 / watts));
    for (int i = 0; i < GROUP_BISECTIONS; i++) {
      Doubles middle = (low + high) / 2, spent = DOUBLE_ZERO;
      FOR_TONE_USERS(n) if (tone->group[n] == g) spent += response(user + n, user[n].cost + tone->price[n] + middle);
      set_doubles(spent > watts, &low, middle);
      set_doubles(spent <= watts, &high, middle);
    }
    FOR_TONE_USERS(n) if (tone->group[n] == g) user[n].price = tone->price[n] + low;
    worth += low * watts;
  }
  return worth;
}

/**
 * A step of SCALE. A user that its interval of SINR holds back takes the slope at which it would stay there. Where its
 * power cannot follow, its slope takes a gradient step instead, for the others to bring its SINR into the interval.
 */
OUTLINE void step_iterate(const PricedTone *tone, BoxUser *user) {
  Doubles steepest = DOUBLE_ZERO;
  FOR_TONE_USERS(n) steepest += only_doubles(user[n].is_loud, all_doubles(STEEPEST * tone->weight[n]));
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    if (!any_longs(u->is_loud)) continue;
    Doubles total = u->cost + u->price, watts = u->sent = response(u, total), next = watts * total;
    Longs is_flatter = next < u->chord;
    Longs is_held = (is_flatter & (watts >= u->power_high)) | (~is_flatter & ((watts <= u->power_low) | (total <= 0)));
    Doubles low = u->sinr_low * u->noise, high = most_doubles(low, at_most(u->sinr_high, tone->cap) * u->noise);
    // A user without weight may still need a slope, to stay on its floor.
    Doubles stride = tone->weight[n] + u->slope;
    Doubles steeper = u->slope + stride * (low - watts) / (low + watts);
    Doubles flatter = u->slope + stride * (high - watts) / (high + watts);
    set_doubles(is_held, &next, clamp_doubles(u->chord, steeper, flatter));
    set_doubles(u->is_loud, &u->slope, clamp_doubles(next, DOUBLE_ZERO, steepest));
    set_doubles(u->is_loud, &u->power, watts);
  }
}

/** The lines of the loud users at the iterate, and the most that their tangent gains over the box. */
OUTLINE Doubles bound_loud(const PricedTone *tone, BoxUser *user) {
  Doubles bound = DOUBLE_ZERO;
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    if (!any_longs(u->is_loud)) continue;
    Doubles watts = u->sent, sinr = watts / u->noise, x = log_doubles(sinr);
    Doubles line = most_doubles(u->nats_low + u->slope * (x - u->log_low), u->nats_high + u->slope * (x - u->log_high));
    // The most of rise·ln(s / watts) − price·(s − watts), which is concave in ln s unless the price is negative.
    Doubles rise = u->slope - u->cost * watts;
    Doubles best = clamp_doubles(only_doubles(rise > 0, rise / u->price), u->power_low, u->power_high);
    if (tone->price[n] < 0) {
      Longs is_rising = rise * log_doubles(u->power_high / u->power_low) > u->price * (u->power_high - u->power_low);
      best = pick_doubles(is_rising, u->power_high, u->power_low);
    }
    u->residual = rise * log_doubles(best / watts) - u->price * (best - watts);
    set_doubles(u->is_loud, &u->sinr, sinr);
    set_doubles(u->is_loud, &u->credit, line);
    bound += only_doubles(u->is_loud, line + u->residual - u->price * watts);
  }
  return bound;
}

/**
 * The least that the quiet users cost each loud one. They add Q to the interference L that it has from the loud, and
 * so take slope·ln(1 + Q / L) from it. That is at least `harm`·Q, by the chord at the highest L. A quiet user's power
 * is its SINR times its interference, of which the victim's own power is a part, and `echo` is what that part adds.
 */
OUTLINE void bound_harm(const PricedTone *tone, BoxUser *user) {
  FOR_TONE_USERS(n) user[n].echo = only_doubles(user[n].is_loud, user[n].power_high);
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    if (!any_longs(u->is_loud)) continue;
    Doubles highest = heard_by(tone, n, &user->echo), room = u->noise_high - highest;
    Doubles chord = pick_doubles(room > 0.01 * highest, log_doubles(u->noise_high / highest) / room, 1 / u->noise_high);
    u->harm = only_doubles(u->is_loud, u->slope * chord);
  }
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    u->echo = only_doubles(u->is_loud, at_least(u->slope * u->sinr_low - u->harm * u->power_low, 0));
  }
}

/** Each quiet user is credited the most that its rate can exceed its least cost. */
OUTLINE Doubles bound_quiet(const PricedTone *tone, BoxUser *user) {
  int users = tone->users;
  Doubles bound = DOUBLE_ZERO;
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    Doubles sinr = DOUBLE_ZERO, credit = DOUBLE_ZERO;
    if (any_longs(~u->is_loud & (u->power_high > 0))) {
      Doubles total = u->price, mutual = DOUBLE_ZERO;
      FOR_TONE_USERS(m) {
        double coupling = tone->cross[m * users + n];
        total += coupling * user[m].harm;
        mutual += coupling * tone->cross[n * users + m] * user[m].echo;
      }
      Doubles top = least_doubles(at_most(u->sinr_high, tone->cap), u->power_high / u->noise_low);
      Doubles cost = at_least(total * u->noise_low, 0);
      if (tone->price[n] >= 0) cost = most_doubles(cost, total * u->noise_at_low + mutual);
      sinr = pick_doubles(cost > 0, clamp_doubles(tone->weight[n] / cost - 1, DOUBLE_ZERO, top), top);
      credit = tone->weight[n] * log_1p_doubles(sinr) - pick_doubles(total < 0, total * u->power_high, cost * sinr);
      u->sinr_cost = cost;
    }
    set_doubles(~u->is_loud, &u->sinr, sinr);
    set_doubles(~u->is_loud, &u->credit, credit);
    bound += only_doubles(~u->is_loud, credit);
  }
  return bound;
}

/** A bound on each box, which has been tightened. */
static Doubles relax_boxes(const PricedTone *tone, BoxUser *user) {
  draw_chords(tone, user);
  measure_iterate(tone, user);
  Doubles worth = DOUBLE_ZERO;
  for (int i = 0; i < RELAXATION_STEPS; i++) {
    worth = price_groups(tone, user);
    step_iterate(tone, user);
    measure_iterate(tone, user);
  }
  Doubles loud = bound_loud(tone, user);
  bound_harm(tone, user);
  return worth + loud + bound_quiet(tone, user);
}
