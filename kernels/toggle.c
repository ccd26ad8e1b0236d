// The twin of reference/toggle.ts.
#include "cross.h"

RECORD(Toggle, Population *population; int steps;);

/** Takes one step on a block, and returns whether it changed. Only the users that are heard have a rate to lose. */
static bool toggle_block(const Level *level, int group, int a, User *user, Floats *scratch) {
  int users = level->users, count = 0, *heard = (int *)(scratch + 2 * users);
  const Floats *gains = gains_of(level, group, a), *noise = noise_in(gains, users);
  const Terms *terms = terms_of(level, group);
  FOR_USERS(m) if (any(user[m].power > 0)) scratch[count] = nats_of(level, user + m), heard[count++] = m;
  Floats highest = ZERO, chosen = all(-1), chosen_power = ZERO;
  FOR_USERS(n) {
    Floats on = least(terms[n].budget / (float)level->tones, limit_of(level, terms + n, user + n, masks_in(gains, users)[n]));
    const Floats *column = columns_of(level, group, gains, n, 1, scratch + users);
    Floats power = pick(terms[n].exact, user[n].power, only(user[n].power < on * 0.5f, on)), change = power - user[n].power;
    User own = {.power = power, most(noise[n], user[n].interference + column[n] * change)};
    Floats gain = value_of(level, terms + n, &own) - value_of(level, terms + n, user + n);
    for (int i = 0; i < count; i++) {
      int m = heard[i];
      if (m == n) continue;
      User victim = {.power = user[m].power, most(noise[m], user[m].interference + column[m] * change)};
      gain += terms[m].weight * (nats_of(level, &victim) - scratch[i]);
    }
    set(gain > highest, &chosen, all(n));
    set(gain > highest, &chosen_power, own.power);
    highest = most(highest, gain);
  }
  set(~selected_in(level, group), &chosen, all(-1));
  FOR_USERS(n) set(chosen == (float)n, &user[n].power, chosen_power);
  return any(chosen >= 0);
}

/** An item is a block of a candidate. */
KERNEL(Toggle) {
  Population *population = job->population;
  const Level *level = population->level;
  FOR_ITEMS(item) {
    int index = item / level->blocks, a = item % level->blocks, group = index / population->size;
    User *user = block_of(level, candidate_of(population, index), a)->user;
    if (!any(selected_in(level, group))) continue;
    for (int i = 0; i < job->steps && toggle_block(level, group, a, user, range.scratch); i++)
      if (i + 1 < job->steps) RUN_WITHIN(item, 1, Evaluate, population);
  }
}
