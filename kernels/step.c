// The twin of reference/step.ts, on 16 pairs of tones at once.
#include "candidate.h"

/** Interference falls by no greater factor than some power does. So after a smaller cut, its floor can wait for the visit's end. */
static const float CUT_SHARE = 1.0f / 8;

/** One of the two blocks that a visit works on. */
typedef struct {
  const Floats *gains;
  Block *block;
  int group;
  /** The column of the user whose turn it is. Factored gains are built in `room`: two columns, and a row. */
  const Floats *column;
  Floats *room;
  /** The price of the user whose turn it is. */
  Floats price;
  /** The change in power of the last step, which the interference does not include yet. */
  Floats pending;
  /** Where that step kept under CUT_SHARE of the power. */
  Mask is_cut;
} Side;

/**
 * One block or two of a candidate, whose tones are paired in a round. Element i of the first meets element i XOR `twist`
 * of the second, or, if `is_within`, that of its own block.
 */
typedef struct {
  Side side[2];
  int sides, twist;
  bool is_within;
  /** Whether anything will look at the values of its tones before the next round. */
  bool is_valued;
  float ceiling;
  const Terms *terms;
  /** The elements whose candidates have not converged. */
  Mask rising;
} Visit;

/** A quantity on the two blocks of a visit, or on the first and second tones of 16 pairs. */
typedef struct {
  Floats a, b;
} Two;

/** Within blocks, the first block's pairs take half of the elements and the second's the other half. */
INLINE Two interleaved(const Visit *visit, Two v) {
  if (!visit->is_within) return v;
  Mask is_lower = (ELEMENT & (visit->twist & -visit->twist)) == 0;
  return (Two){pick(is_lower, v.a, v.b), pick(is_lower, v.b, v.a)};
}

INLINE Two to_pairs(const Visit *visit, Floats a, Floats b) {
  Two v = interleaved(visit, (Two){a, b});
  return (Two){v.a, twisted(v.b, visit->twist)};
}

INLINE Two to_blocks(const Visit *visit, Floats a, Floats b) {
  return interleaved(visit, (Two){a, twisted(b, visit->twist)});
}

INLINE Floats step_limit(const Level *level, const Visit *visit, const Side *side, int n) {
  const User *user = side->block->user + n;
  Floats limit = limit_of(level, visit->terms + n, user, masks_in(side->gains, level->users)[n]);
  return visit->ceiling < INFINITE ? least(limit, most(all(visit->ceiling), user->power)) : limit;
}

/** The interference and the price that user n's step is to see. They are the side's, unless it hears itself. */
INLINE Two linearised(const Level *level, const Visit *visit, const Side *side, int n) {
  const User *user = side->block->user + n;
  if (!level->has_diagonal) return (Two){user->interference, side->price};
  Floats own = side->column[n], others = most(user->interference - own * user->power, user->interference * LEAST_REST);
  return (Two){others / (1 + own), side->price + visit->terms[n].weight * own / (user->interference + user->power)};
}

INLINE Floats free_power(Floats weight, Floats interference, Floats price, Floats limit) {
  return clamp(weight / most(price, all(TINY)) - interference, ZERO, limit);
}

INLINE Two split_power(Floats weight, Floats total, Two interference, Two price, Two limit, const Two *cap) {
  Mask is_a_dearer = price.a >= price.b;
  Floats sum = total + (interference.a + interference.b);
  Floats d = least(magnitude(price.a - price.b) * sum, all(HUGE_PRICE));
  Floats twice = weight + weight;
  Floats level = twice * sum / (twice + TINY + d + root(twice * twice + d * d));
  Floats dear_limit = pick(is_a_dearer, limit.a, limit.b), cheap_limit = pick(is_a_dearer, limit.b, limit.a);
  Floats dear_floor = pick(is_a_dearer, interference.a, interference.b), wanted = level - dear_floor;
  if (cap) {
    Floats spilt = least(weight / (magnitude(price.a - price.b) + TINY) - dear_floor, total - pick(is_a_dearer, cap->b, cap->a));
    wanted = least(most(wanted, spilt), pick(is_a_dearer, cap->a, cap->b));
  }
  Floats on_dear = clamp(wanted, most(total * UNROUNDED - cheap_limit, ZERO), least(dear_limit, total));
  Floats on_cheap = least(total - on_dear, cheap_limit);
  return (Two){pick(is_a_dearer, on_dear, on_cheap), pick(is_a_dearer, on_cheap, on_dear)};
}

INLINE Floats marginal(Floats weight, Floats interference, Floats price, Floats power, Floats cap) {
  return pick(power > 0, only(AT_LIMIT * power <= cap, weight / (interference + power)) - price, all(INFINITE));
}

/** `price` includes the budget's. */
INLINE void update_sensitivity(const Level *level, const Terms *terms, User *user, Floats mask, Floats price, Mask where) {
  Floats cost = price * (user->interference + user->power) / most(terms->weight, all(1e-20f)), need = (float)level->max_sinr * user->interference / mask;
  Floats target = least(all(1), most(cost, (user->sensitivity + SENSITIVITY_OFFSET) * need - SENSITIVITY_OFFSET));
  set(where, &user->sensitivity, user->sensitivity + SENSITIVITY_STEP * (target - user->sensitivity));
}

/** Gives user n its new power and spare on one block, and updates its sensitivity there. */
INLINE void move(const Level *level, const Visit *visit, Side *side, int n, Floats power, Floats spare, Floats budget_price) {
  User *user = side->block->user + n;
  power = pick(visit->rising, power, user->power);
  side->pending = power - user->power;
  side->is_cut = power < CUT_SHARE * user->power;
  user->power = power;
  set(visit->rising, &user->spare, spare);
  if (is_capped(level)) update_sensitivity(level, visit->terms + n, user, masks_in(side->gains, level->users)[n], budget_price + side->price, visit->rising);
  set(visit->rising, &user->stake, stake_of(level, visit->terms + n, user));
}

/** The step of tones that have no partner. */
INLINE void step_alone(const Level *level, const Visit *visit, Side *side, int n) {
  const User *user = side->block->user + n;
  const Terms *terms = visit->terms + n;
  Floats total = user->power + user->spare, limit = step_limit(level, visit, side, n);
  Two seen = linearised(level, visit, side, n);
  Floats wanted = pick(terms->exact, limit, free_power(terms->weight, seen.a, seen.b, limit));
  Floats power = least(wanted, total), budget_price = ZERO;
  if (is_capped(level)) {
    Floats worth = marginal(terms->weight, seen.a, seen.b, power, (float)level->max_sinr * user->interference);
    budget_price = only(terms->exact | ((wanted > total) & (worth > 0)), worth);
  }
  move(level, visit, side, n, power, total - power, budget_price);
}

INLINE void step(const Level *level, Visit *visit, int n) {
  Side *first = visit->side, *second = visit->side + visit->sides - 1;
  const User *a = first->block->user + n, *b = second->block->user + n;
  Floats weight = visit->terms[n].weight;
  Two on_first = linearised(level, visit, first, n), on_second = linearised(level, visit, second, n);
  Two interference = to_pairs(visit, on_first.a, on_second.a), price = to_pairs(visit, on_first.b, on_second.b);
  Two limit = to_pairs(visit, step_limit(level, visit, first, n), step_limit(level, visit, second, n));
  Two held = to_pairs(visit, a->power + a->spare, b->power + b->spare);
  Floats total = held.a + held.b;

  Floats x = free_power(weight, interference.a, price.a, limit.a);
  Floats y = free_power(weight, interference.b, price.b, limit.b);
  Mask spends_all = visit->terms[n].exact | (x + y > total);
  Two cap = is_capped(level) ? to_pairs(visit, (float)level->max_sinr * a->interference, (float)level->max_sinr * b->interference) : limit;
  Two split = split_power(weight, total, interference, price, limit, is_capped(level) && any(visit->terms[n].exact) ? &cap : 0);
  x = pick(spends_all, split.a, x);
  y = pick(spends_all, split.b, y);

  Floats left = most(total - x - y, ZERO);
  Floats share = only(limit.b > 0, pick(limit.a > 0, left * 0.5f, left));
  Two power = to_blocks(visit, x, y), spare = to_blocks(visit, left - share, share), budget_price = {0};
  if (is_capped(level)) {
    Floats worth = least(marginal(weight, interference.a, price.a, x, cap.a), marginal(weight, interference.b, price.b, y, cap.b));
    worth = only(visit->terms[n].exact | (spends_all & (worth > 0)), worth);
    budget_price = to_blocks(visit, worth, worth);
  }
  move(level, visit, first, n, power.a, spare.a, budget_price.a);
  if (visit->sides == 2) move(level, visit, second, n, power.b, spare.b, budget_price.b);
}
