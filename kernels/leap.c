// The twin of reference/leap.ts.
#include "cross.h"

RECORD(Leap, Population *population; int is_to_kinks, count;);

/** A user that transmits on some tone of the block, and so has a rate to lose. */
typedef struct {
  Floats nats, answer, harm;
  int user;
  /** Whether it could reach the cap on any tone of the block. */
  bool has_kink;
} Victim;

INLINE void send(Mask where, User *user, Floats power) {
  set(where, &user->spare, most(ZERO, user->spare - (power - user->power)));
  set(where, &user->power, power);
}

INLINE Floats next_kink(const Level *level, const Terms *terms, const User *user, int n, Floats most_power,
                        const Floats *column, const Victim *victim, const Victim *end) {
  Floats power = user[n].power, up = most_power - power, down = all(-INFINITE), price = terms[n].price;
  for (; victim < end; victim++) {
    int m = victim->user;
    if (m == n) continue;
    if (!victim->has_kink) {
      price += column[m] * victim->harm;
      continue;
    }
    Floats room = only(victim->answer > 0, victim->answer * (float)(1 / level->max_sinr) - user[m].interference);
    Floats margin = (1 - AT_LIMIT) * user[m].interference, change = room / column[m];
    set(room > margin, &up, least(up, change));
    set(room < -margin, &down, most(down, change));
    price += only(room <= margin, column[m] * victim->harm);
  }
  Mask rises = (power < AT_LIMIT * most_power) & (price < NEAR_SHARE * terms[n].weight / (user[n].interference + power));
  return power + pick(rises, up, only(down >= -power, down));
}

/** Returns whether the block changed. */
static bool leap_once(const Leap *job, int group, int a, Block *block, Floats *room) {
  User *user = block->user;
  const Level *level = job->population->level;
  int users = level->users;
  const Floats *gains = gains_of(level, group, a), *noise = noise_in(gains, users), *mask = masks_in(gains, users);
  const Terms *terms = terms_of(level, group);
  float max_sinr = (float)level->max_sinr;
  Victim *victims = (Victim *)(room + users), *end = victims;
  Mask open = job->is_to_kinks ? (Mask){0} : ~(Mask){0};
  FOR_USERS(m) {
    Floats power = user[m].power, heard = user[m].interference;
    if (!any(power > 0)) continue;
    Floats answer = pick(power >= NEAR_SHARE * max_sinr * heard, least(mask[m], power + user[m].spare), power);
    Mask has_kink = answer > max_sinr * noise[m];
    *end++ = (Victim){nats_of(level, user + m), answer, HARM(terms[m].weight * power, power, heard), m, any(has_kink)};
    open |= has_kink;
  }
  open &= selected_in(level, group);
  if (!any(open)) return false;
  Floats highest = job->is_to_kinks ? LEAST_KINK_GAIN * magnitude(block->value) : ZERO, chosen = all(-1), chosen_power = ZERO;
  FOR_USERS(n) {
    const Floats *column = columns_of(level, group, gains, n, 1, room);
    Floats power = user[n].power, on = least(least(mask[n], power + user[n].spare), max_sinr * user[n].interference);
    Floats sent = job->is_to_kinks ? next_kink(level, terms, user, n, on, column, victims, end) : only(power < on * 0.5f, on);
    Mask moves = unpacked(magnitude(sent - power) > (1 - AT_LIMIT) * power) & ~terms[n].exact & open;
    if (!any(moves)) continue;
    Floats change = sent - power;
    User own = {.power = sent, most(noise[n], user[n].interference + column[n] * change)};
    Floats gain = value_of(level, terms + n, &own) - value_of(level, terms + n, user + n);
    for (const Victim *victim = victims; victim < end; victim++) {
      int m = victim->user;
      User after = {.power = victim->answer, most(noise[m], user[m].interference + column[m] * change)};
      if (m != n) gain += terms[m].weight * (nats_of(level, &after) - victim->nats);
    }
    moves &= gain > highest;
    set(moves, &chosen, all(n));
    set(moves, &chosen_power, sent);
    set(moves, &highest, gain);
  }
  FOR_USERS(n) {
    Mask moves = chosen == (float)n;
    if (!any(moves)) continue;
    const Floats *column = columns_of(level, group, gains, n, 1, room);
    for (const Victim *victim = victims; victim < end && is_capped(level); victim++) {
      int m = victim->user;
      Floats need = max_sinr * (user[m].interference + column[m] * (chosen_power - user[n].power));
      if (m != n) send(moves, user + m, most(user[m].power, least(victim->answer, need)));
    }
    send(moves, user + n, chosen_power);
  }
  return any(chosen >= 0);
}

/** An item is a block of a candidate. */
KERNEL(Leap) {
  Population *population = job->population;
  const Level *level = population->level;
  FOR_ITEMS(item) {
    int index = item / level->blocks, a = item % level->blocks, group = index / population->size;
    Block *block = block_of(level, candidate_of(population, index), a);
    if (!any(selected_in(level, group))) continue;
    for (int i = 0; i < job->count && leap_once(job, group, a, block, range.scratch); i++) RUN_WITHIN(item, 1, Evaluate, population);
  }
}
