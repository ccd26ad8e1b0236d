// Local search on one tone. It finds the points that set the prices and prune the tree; no bound relies on it.
#include "bound.h"

/** A sweep that moves no user's signal plus interference by this share is the last. */
static const double SETTLED_SHARE = 3e-3;

/** The tone's value at the powers `sent`. */
static Doubles value_sent(const PricedTone *tone, const BoxUser *user) {
  Doubles value = DOUBLE_ZERO;
  FOR_TONE_USERS(n) {
    Doubles sinr = at_most(user[n].sent / heard_by(tone, n, &user->sent), tone->cap);
    value += tone->weight[n] * log_1p_doubles(sinr) - tone->price[n] * user[n].sent;
  }
  return value;
}

/** What a user loses for each watt of interference, if it is below the cap. */
INLINE Doubles harm_to(const BoxUser *u, double weight) { return weight * u->sent / ((u->sent + u->noise) * u->noise); }

/**
 * Lets each user in turn water-fill against the harm that it does, until the first `count` points have settled. It
 * moves `sent` to within the limits, and overwrites `noise` and `harm`.
 */
OUTLINE void ascend_tone(const PricedTone *tone, BoxUser *user, int count, int most_sweeps) {
  FOR_TONE_USERS(n) user[n].sent = at_least(at_most(user[n].sent, tone->most[n]), tone->least[n]);
  FOR_TONE_USERS(n) {
    BoxUser *u = user + n;
    u->noise = heard_by(tone, n, &user->sent);
    u->harm = only_doubles(u->sent < tone->cap * u->noise, harm_to(u, tone->weight[n]));
  }
  for (int sweep = 0; sweep < most_sweeps; sweep++) {
    Longs is_moving = {0};
    FOR_TONE_USERS(n) {
      BoxUser *u = user + n;
      double weight = tone->weight[n];
      Doubles total = tone->price[n] + cost_of(tone, n, &user->harm), full = tone->cap * u->noise;
      Doubles free = weight > 0 ? weight / total - u->noise : DOUBLE_ZERO;
      Doubles wanted = pick_doubles(total < 0, all_doubles(ENDLESS), least_doubles(full, free));
      Doubles watts = at_least(at_most(wanted, tone->most[n]), tone->least[n]), change = watts - u->sent;
      u->sent = watts;
      u->harm = only_doubles(watts <= full, pick_doubles(watts == full, watts * total / u->noise, harm_to(u, weight)));
      if (!any_longs((change != 0) & first_doubles(count))) continue;
      is_moving |= __builtin_elementwise_abs(change) > SETTLED_SHARE * (watts + u->noise);
      FOR_TONE_USERS(m) {
        BoxUser *victim = user + m;
        Longs is_below_cap = victim->sent < tone->cap * victim->noise;
        victim->noise = at_least(victim->noise + tone->cross[m * tone->users + n] * change, tone->noise[m]);
        set_doubles(is_below_cap, &victim->harm, harm_to(victim, tone->weight[m]));
      }
    }
    if (!any_longs(is_moving & first_doubles(count))) return;
  }
}

RECORD(AscendTone,
  PricedTone *tone;
  /** Room for a `BoxUser` for each user. */
  void *user;
  /** The points that it reaches, [DOUBLES, N], and their values. */
  double *points, *values;
  /** It starts from `points`, or else from the iterates of the boxes that were last visited. */
  int is_from_points, most_sweeps;
);

/** An item is a point. There are DOUBLES at most. */
KERNEL(AscendTone) {
  const PricedTone *tone = job->tone;
  BoxUser *user = job->user;
  if (job->is_from_points)
    FOR_TONE_USERS(n) for (int i = 0; i < DOUBLES; i++) user[n].sent[i] = job->points[i % range.to * tone->users + n];
  ascend_tone(tone, user, range.to, job->most_sweeps);
  *(Doubles *)job->values = value_sent(tone, user);
  for (int i = 0; i < range.to; i++) FOR_TONE_USERS(n) job->points[i * tone->users + n] = user[n].sent[i];
}
