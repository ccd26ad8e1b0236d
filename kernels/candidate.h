// Candidates in memory, and the twins of reference/candidate.ts.
//
// A vector holds one block of a level: `span` consecutive tones. Where that is fewer than 16, several scenarios share
// the vector, side by side, and make up a group. A number that belongs to a whole scenario is repeated in all of its
// elements. Places beyond the last tone or scenario have a mask of zero. Elements of different scenarios never mix.
#pragma once
#include "kernel.h"

/** Interference that falls to this share of its peak has lost too many digits to its updates, and is summed again. */
static const float FLOOR_SHARE = 1.0f / 64;

/** One user's share of backend.ts's Terms. `budget` is for all the tones of the level. */
typedef struct {
  Floats weight, price, budget;
  Mask exact;
} Terms;

typedef struct {
  Floats power, interference;
  /** weight · sensitivity · power. */
  Floats stake;
  /** FLOOR_SHARE of the highest interference since it was last summed. */
  Floats floor;
  Floats spare, sensitivity;
} User;

typedef struct {
  Floats value;
  User user[];
} Block;

/** The head of one candidate of each scenario of a group. Its blocks follow. */
typedef struct {
  Floats objective;
  Mask converged;
  /** Not yet added to the scenario's count. */
  Ints rounds;
} Candidate;

typedef struct {
  float coupling;
  int path;
} Link;

RECORD(Level,
  int scenarios, users, tones, span, blocks, groups;
  /** Infinite without a cap on bits. */
  double max_sinr;
  /** [groups,blocks,block_vectors], as cross.h lays them out. */
  Floats *gains;
  int block_vectors, is_factored, has_diagonal;
  /** For factored gains, [B,transmitter,receiver]. */
  Link *links;
  /** [groups,N]. */
  Terms *terms;
  /** 1 or 0, [B]. */
  float *selected;
);

RECORD(Population,
  Level *level;
  int size;
  /** [groups,size] candidates. */
  Floats *memory;
);

INLINE bool is_capped(const Level *level) { return level->max_sinr < INFINITE; }

INLINE Floats *gains_of(const Level *level, int group, int block) {
  return level->gains + ((size_t)group * level->blocks + block) * level->block_vectors;
}
INLINE const Floats *noise_in(const Floats *gains, int users) { return (void)users, gains; }
INLINE const Floats *masks_in(const Floats *gains, int users) { return gains + users; }
INLINE const Terms *terms_of(const Level *level, int group) { return level->terms + (size_t)group * level->users; }

INLINE size_t block_bytes(const Level *level) { return sizeof(Block) + level->users * sizeof(User); }

/** `index` is group · size + the candidate's number in its scenario. */
INLINE Candidate *candidate_of(const Population *population, int index) {
  const Level *level = population->level;
  return (Candidate *)((char *)population->memory + index * (sizeof(Candidate) + level->blocks * block_bytes(level)));
}

INLINE Block *block_of(const Level *level, Candidate *candidate, int block) {
  return (Block *)((char *)(candidate + 1) + block * block_bytes(level));
}

#define FOR_BLOCKS(a) for (int a = 0; a < level->blocks; a++)
#define FOR_USERS(n) for (int n = 0; n < users; n++)

INLINE int span_bits(const Level *level) { return __builtin_ctz(level->span); }
INLINE int group_size(const Level *level) { return FLOATS >> span_bits(level); }
INLINE int group_of(const Level *level, int scenario) { return scenario >> (4 - span_bits(level)); }
INLINE int block_with(const Level *level, int tone) { return tone >> span_bits(level); }
INLINE int element_of(const Level *level, int scenario, int tone) {
  return (scenario * level->span + (tone & (level->span - 1))) % FLOATS;
}
INLINE Ints scenarios_in(const Level *level, int group) {
  return group * group_size(level) + (ELEMENT >> span_bits(level));
}
INLINE Ints tones_in(const Level *level, int block) { return block * level->span + (ELEMENT & (level->span - 1)); }

/** For each element, `values[scenario · stride]`, or 0 beyond the last scenario. */
INLINE Floats of_scenarios(const Level *level, int group, const float *values, int stride) {
  if (level->span == FLOATS) return all(values[group * stride]);
  Ints scenario = scenarios_in(level, group);
  Mask exists = scenario < level->scenarios;
  return only(exists, gather(values, exists & (scenario * stride)));
}

/** The reverse. */
INLINE void to_scenarios(const Level *level, int group, float *values, int stride, Floats from) {
  int first = group * group_size(level), count = lesser(group_size(level), level->scenarios - first);
  for (int i = 0; i < count; i++) values[(first + i) * stride] = from[i * level->span];
}

INLINE Mask selected_in(const Level *level, int group) {
  return unpacked(of_scenarios(level, group, level->selected, 1) > 0);
}

/** Sums the elements of each scenario, always in the same order. */
INLINE Floats total(const Level *level, Floats v) {
  if (level->span > 1) v += SWAPPED(v, 1);
  if (level->span > 2) v += SWAPPED(v, 2);
  if (level->span > 4) v += SWAPPED(v, 4);
  if (level->span > 8) v += SWAPPED(v, 8);
  return v;
}

INLINE void copy_variables(const Level *level, Mask where, const User *from, User *to) {
  set(where, &to->power, from->power);
  if (is_capped(level)) set(where, &to->sensitivity, from->sensitivity);
}

/** The distance in floats from a candidate's first block to the place of a scenario's tone. */
INLINE int place_of(const Level *level, int scenario, int tone) {
  return block_with(level, tone) * (int)(block_bytes(level) / sizeof(float)) + element_of(level, scenario, tone);
}

/** Gives the elements of a block the variables that lie at `place`, counted from the first block of a candidate. */
INLINE void gather_variables(const Level *level, Mask where, const Block *first, Ints place, Block *to) {
  for (int n = 0; n < level->users; n++) {
    set(where, &to->user[n].power, gather((const float *)&first->user[n].power, place));
    if (is_capped(level)) set(where, &to->user[n].sensitivity, gather((const float *)&first->user[n].sensitivity, place));
  }
}

INLINE Floats nats_of(const Level *level, const User *user) {
  return log_1p_ratio(least(user->power, (float)level->max_sinr * user->interference), user->interference);
}

INLINE Floats value_of(const Level *level, const Terms *terms, const User *user) {
  return terms->weight * nats_of(level, user) - terms->price * user->power;
}

INLINE Floats value_alone(const Level *level, int group, const Floats *gains, int n, float power) {
  User alone = {.power = least(masks_in(gains, level->users)[n], all(power)), .interference = noise_in(gains, level->users)[n]};
  return terms_of(level, group)[n].weight * nats_of(level, &alone);
}

INLINE Floats limit_of(const Level *level, const Terms *terms, const User *user, Floats mask) {
  if (!is_capped(level)) return mask;
  return pick(terms->exact, mask, least(mask, (float)level->max_sinr * user->interference));
}

INLINE Floats stake_of(const Level *level, const Terms *terms, const User *user) {
  Floats stake = terms->weight * user->power;
  return is_capped(level) ? stake * user->sensitivity : stake;
}

/** The weighted nats that a user loses for a unit more of interference. */
#define HARM(stake, power, interference) ((stake) / ((interference) * ((interference) + (power))))

INLINE Floats objective_of(const Level *level, Candidate *candidate) {
  Floats sum = ZERO;
  FOR_BLOCKS(a) sum += block_of(level, candidate, a)->value;
  return total(level, sum);
}

RECORD(Create, Population *population;);

/** An item is a candidate. */
KERNEL(Create) {
  const Level *level = job->population->level;
  int users = level->users;
  FOR_ITEMS(index) {
    Candidate *candidate = candidate_of(job->population, index);
    *candidate = (Candidate){.objective = all(LOWEST_OBJECTIVE)};
    FOR_BLOCKS(a) {
      Block *block = block_of(level, candidate, a);
      block->value = ZERO;
      FOR_USERS(n) block->user[n] = (User){.interference = all(1), .sensitivity = all(1)};
    }
  }
}

RECORD(SetTerms, Level *level; float *weight, *price, *allowance; uint8_t *exact;);

/** An item is a group. */
KERNEL(SetTerms) {
  const Level *level = job->level;
  int users = level->users;
  FOR_ITEMS(group) FOR_USERS(n) {
    Mask exact = {0};
    for (int b = group * group_size(level); b < lesser((group + 1) * group_size(level), level->scenarios); b++)
      if (job->exact[b * users + n]) exact |= scenarios_in(level, group) == b;
    level->terms[group * users + n] = (Terms){
      .weight = of_scenarios(level, group, job->weight + n, users),
      .price = of_scenarios(level, group, job->price + n, users),
      .budget = of_scenarios(level, group, job->allowance + n, users) * (float)level->tones,
      .exact = exact,
    };
  }
}
