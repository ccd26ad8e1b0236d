// What the kernels of the bound share. They work on one tone in float64, with one box or point in each vector element.
//
// Once the budgets are priced, a tone's problem is to maximise Σ weight·ln(1 + min(SINR, cap)) − price·s over the
// powers s, in watts. A user's SINR is s / I, where I = noise + Σ cross·s is referred to its transmitter.
#pragma once
#include "kernel.h"

/** As `Tone` and `Terms` in src/solve/bound/tone.ts. */
RECORD(PricedTone,
  int users, groups;
  double cap;
  double *noise, *cross, *least, *most, *floor, *weight, *price;
  /** The shared budget of each user, or -1, and the watts of each. */
  int *group;
  double *group_watts;
);

/** One user in each of the boxes at hand. */
typedef struct {
  /** The box, and the relaxation's iterate, which a child takes up. A slope is NaN until its user is loud. */
  Doubles sinr_low, sinr_high, power_low, power_high, power, slope;

  // Set by bound-tighten.c.
  /** The range of its interference, and what that would be if all sent `power_low`, which may be less. */
  Doubles noise_low, noise_high, noise_at_low;
  /** The range of the rate at which it loses value as its interference rises. */
  Doubles harm_low, harm_high;
  /** The reciprocals of the interference that it can take beyond `noise_at_low`, and can do without from the most. */
  Doubles tightness, need;
  /** The least of harm·s, beyond harm·power_low. It holds however all the powers are scaled. */
  Doubles echo;

  // Set by bound-relax.c.
  Longs is_loud;
  /** The ends of a loud user's interval of ln SINR, its weighted nats there, and the slope between them. */
  Doubles log_low, log_high, nats_low, nats_high, chord;
  /** At the iterate: its power, its interference, what a watt more of that costs it, and what its watt costs others. */
  Doubles sent, noise, harm, cost;
  /** The tone's price plus that of its shared budget. */
  Doubles price;
  /** The SINR at which it is credited, and with how much. A quiet user's credit is net of what it costs. */
  Doubles sinr, credit;
  /** What the tangent adds for a loud user's power. It tends to 0 unless the price is negative. */
  Doubles residual;
  /** The least that a unit of a quiet user's SINR costs. */
  Doubles sinr_cost;

  // Set by bound-split.c: the reciprocals of its interference at the iterate, and of that plus its signal.
  Doubles over_noise, over_received;
} BoxUser;

#define FOR_TONE_USERS(n) for (int n = 0; n < tone->users; n++)
#define OUTLINE static __attribute__((noinline))
#define ENDLESS __builtin_inf()

INLINE Doubles clamp_doubles(Doubles value, Doubles low, Doubles high) {
  return most_doubles(low, least_doubles(high, value));
}
INLINE Doubles at_least(Doubles value, double low) { return most_doubles(all_doubles(low), value); }
INLINE Doubles at_most(Doubles value, double high) { return least_doubles(all_doubles(high), value); }
INLINE void set_doubles(Longs where, Doubles *place, Doubles value) { *place = pick_doubles(where, value, *place); }

/** Adding this to a small number rounds it to a whole one, which is then the low bits of the sum. */
static const double ROUNDER = 0x1.8p52;
static const double LN_2 = 0.6931471805599453;

/** ln(2ᵉ(1 + f)) = e·ln 2 + 2 atanh(f / (2 + f)), to a relative 1e-13. If e is 0, f is taken to be `small`. */
INLINE Doubles log_near(Doubles x, Doubles small) {
  Longs exponent = ((Longs)x - (Longs)all_doubles(0.7071067811865476)) >> 52;
  Doubles f = pick_doubles(exponent == 0, small, (Doubles)((Longs)x - exponent * (1LL << 52)) - 1);
  Doubles t = f / (2 + f), t2 = t * t, t4 = t2 * t2;
  Doubles low = (2 + t2 * (2. / 3)) + t4 * (2. / 5 + t2 * (2. / 7));
  Doubles high = (2. / 9 + t2 * (2. / 11)) + t4 * (2. / 13 + t2 * (2. / 15));
  return ((Doubles)(exponent + (Longs)all_doubles(ROUNDER)) - ROUNDER) * LN_2 + t * (low + t4 * t4 * high);
}

/** For x ≥ 0. It is about ∓709 at 0 and at infinity. */
INLINE Doubles log_doubles(Doubles x) { return log_near(x, x - 1); }
INLINE Doubles log_1p_doubles(Doubles x) { return log_near(1 + x, x); }

/** Returns eʳ − 1 and sets 2ⁿ, where x = n·ln 2 + r. An x beyond ±700 counts as that. */
INLINE Doubles exp_parts(Doubles x, Doubles *scale) {
  x = at_most(at_least(x, -700), 700);
  Doubles rounded = x * (1 / LN_2) + ROUNDER, r = x - (rounded - ROUNDER) * LN_2, series = all_doubles(1);
  *scale = (Doubles)(((Longs)rounded - (Longs)all_doubles(ROUNDER) + 1023) << 52);
#pragma clang loop unroll(full)
  for (int i = 11; i > 1; i--) series = 1 + series * (r * (1. / i));
  return r * series;
}

INLINE Doubles exp_doubles(Doubles x) {
  Doubles scale, part = exp_parts(x, &scale);
  return scale * part + scale;
}

INLINE Doubles exp_m1_doubles(Doubles x) {
  Doubles scale, part = exp_parts(x, &scale);
  return scale * part + (scale - 1);
}

/** Σ coupling[m·stride]·field over the users m. `field` is user 0's, of an array of `BoxUser`. */
INLINE Doubles coupled(int users, const double *coupling, int stride, const Doubles *field) {
  enum { NEXT = sizeof(BoxUser) / sizeof(Doubles) };
  Doubles even = DOUBLE_ZERO, odd = DOUBLE_ZERO;
  int m = 0;
  for (; m + 1 < users; m += 2) {
    even += coupling[m * stride] * field[m * NEXT];
    odd += coupling[(m + 1) * stride] * field[(m + 1) * NEXT];
  }
  return (m < users ? even + coupling[m * stride] * field[m * NEXT] : even) + odd;
}

/** User n's interference if the users send `field`. */
INLINE Doubles heard_by(const PricedTone *tone, int n, const Doubles *field) {
  return tone->noise[n] + coupled(tone->users, tone->cross + n * tone->users, 1, field);
}

/** What a watt of user n costs the others, if they lose `field` for each watt of interference. */
INLINE Doubles cost_of(const PricedTone *tone, int n, const Doubles *field) {
  return coupled(tone->users, tone->cross + n, tone->users, field);
}
