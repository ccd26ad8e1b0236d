// The twin of src/backends/reference/loading/whole-bits.ts and loading.ts, for a batch of one. Only RoundDown reads the
// gains. src/backends/round-up.ts chooses the bits that AddBits tries.
#include "batch.h"
#include "followers.h"

/**
 * While a tone opens, its arrays have an element for every user, and its lines are the rows of those in `user`. Then it
 * keeps only its members, the users that have bits on it or could take one, and its lines are their columns.
 */
typedef struct {
  Followers followers;
  double *interference, *ratio, *mask;
  int *user;
} Tone;

RECORD(Loading,
  int tones, users;
  /** 2^bits − 1 at the cap, and at the most whole bits under it. */
  double max_sinr, max_ratio;
  /** [K] pointers into `pool`, of which `used` vectors are taken. */
  void *tone, *pool;
  int *used;
  /** Each user's place among a tone's members, or -1, and its bits after rounding down, [K,N]. */
  int *member, *bits;
  /** As in src/backends/round-up.ts, and the watts that LeastPowers writes, [K,N]. */
  float *lost;
  double *power;
  /** Each user's watts left and bits per symbol, [N]. */
  double *left, *rate;
);

INLINE Tone **tones_of(const Loading *loading) { return loading->tone; }
INLINE int vectors_for(int count) { return (count + DOUBLES - 1) / DOUBLES; }
INLINE Doubles *vectors_of(double *array) { return (Doubles *)array; }
INLINE double sum_of(Doubles v) { return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7])); }

/** What one bit more adds to a ratio. */
INLINE double step_from(double ratio) { return ratio + MARGIN; }
INLINE bool is_full(const Loading *loading, double ratio) { return ratio + 0.5 > loading->max_ratio * MARGIN; }

RECORD(RoundDown,
  Batch *batch;
  Loading *loading;
  double *fixed, *power;
  /** The tones to open. Each of the `shares` items has `room` vectors of `space`: N + MOST_PENDING + 6 lines. */
  int from, to, shares, room;
  void *space;
);

/** Lays out a tone of up to `count` users in `count` + MOST_PENDING + 4 lines. Its arrays begin as zeros. */
INLINE Tone tone_at(Doubles *place, int count) {
  size_t vectors = vectors_for(count);
  for (size_t v = 0; v < 3 * vectors; v++) place[v] = DOUBLE_ZERO;
  Followers followers = {.vectors = vectors, .matrix = place + 4 * vectors, .changes = place + (4 + count) * vectors};
  return (Tone){followers, (double *)place, (double *)(place + vectors), (double *)(place + 2 * vectors), (int *)(place + 3 * vectors)};
}

/** Reads the rows of the users that noise alone does not keep off tone k, and rounds their bits down. */
INLINE void read_tone(const RoundDown *job, bool is_single, int k, Tone *tone, Doubles *spare) {
  const Batch *batch = job->batch;
  const Loading *loading = job->loading;
  Followers *followers = &tone->followers;
  int users = batch->users, vectors = followers->vectors;
  size_t first = (size_t)k * users;
  Doubles *power = spare;
  Longs *follows = (Longs *)(spare + vectors);
  for (int v = 0; v < vectors; v++) {
    Longs exists = first_doubles(users - v * DOUBLES);
    power[v] = only_doubles(exists, load_doubles(job->power + first + v * DOUBLES));
    follows[v] = exists & (load_doubles(job->fixed + v * DOUBLES) == 0);
  }
  for (int n = 0; n < users; n++) {
    double scale = batch->gap / gain_between(batch, is_single, k, n, n), noise = scale * batch->noise[first + n];
    loading->member[first + n] = -1;
    loading->bits[first + n] = 0;
    if (!(noise <= LEEWAY * batch->mask[first + n] && noise <= LEEWAY * batch->budget[n])) continue;

    Doubles *row = line_of(followers, followers->lines), moving = DOUBLE_ZERO, steady = DOUBLE_ZERO;
    tone->user[followers->lines++] = n;
    for (int v = 0; v < vectors; v++) {
      Doubles gain, self = all_doubles(batch->self_gain ? batch->self_gain[first + n] : 0);
      if (!batch->paths) gain = load_gains(batch, is_single, gains_into(batch, k, n) + v * DOUBLES);
      else for (int i = 0; i < DOUBLES; i++) gain[i] = gain_between(batch, is_single, k, n, lesser(v * DOUBLES + i, users - 1));
      gain = only_doubles(first_doubles(users - v * DOUBLES), scale * pick_doubles(DOUBLE_ELEMENT == n - v * DOUBLES, self, gain));
      row[v] = only_doubles(follows[v], gain);
      moving += row[v] * power[v];
      steady += only_doubles(~follows[v], gain) * power[v];
    }
    tone->interference[n] = noise + sum_of(steady);
    double sinr = entry_of(power, n) / (tone->interference[n] + sum_of(moving));
    double levels = 1 + (sinr < loading->max_sinr ? sinr : loading->max_sinr);
    union { double value; uint64_t word; } whole = {levels / BIT_FACTOR < 1 ? 1 : levels / BIT_FACTOR};
    whole.word &= 0x7ffull << 52;
    loading->bits[first + n] = (int)(whole.word >> 52) - 1023;
    tone->ratio[n] = MARGIN * (whole.value - 1);
    loading->lost[first + n] = levels / whole.value;
  }
}

/** Has every user with bits follow its interference, and finds where that settles. */
static void settle(Tone *tone, int *bits, Doubles *spare) {
  Followers *followers = &tone->followers;
  for (int line = 0; line < followers->lines; line++) {
    int n = tone->user[line];
    if (bits[n] == 0) continue;
    read_line(followers, line, spare);
    if (tone->ratio[n] * entry_of(spare, n) < 1) follow(followers, spare, n, tone->ratio[n]);
    else tone->ratio[n] = bits[n] = 0;
  }
  update_matrix(followers);
  for (int v = 0; v < followers->vectors; v++) spare[v] = vectors_of(tone->ratio)[v] * vectors_of(tone->interference)[v];
  for (int line = 0; line < followers->lines; line++) {
    Doubles heard = DOUBLE_ZERO;
    for (int v = 0; v < followers->vectors; v++) heard += line_of(followers, line)[v] * spare[v];
    tone->interference[tone->user[line]] += sum_of(heard);
  }
}

/** Numbers the members. A silent user whose first bit would break a mask is none, since interference only grows. */
static int choose_members(const Tone *tone, const double *mask, int *member, Doubles *spare) {
  const Followers *followers = &tone->followers;
  int vectors = followers->vectors, members = 0;
  Doubles *injected = spare;
  for (int v = 0; v < vectors; v++) injected[v] = DOUBLE_ZERO;
  for (int line = 0; line < followers->lines; line++) {
    int n = tone->user[line];
    double watts = MARGIN * tone->interference[n] / (1 - MARGIN * entry_of(line_of(followers, line), n));
    if (watts > 0 && watts <= LEEWAY * mask[n]) ((double *)injected)[n] = watts;
  }
  for (int line = 0; line < followers->lines; line++) {
    int m = tone->user[line];
    if (tone->ratio[m] == 0) continue;
    double room = LEEWAY * mask[m] / tone->ratio[m] - tone->interference[m];
    for (int v = 0; v < vectors; v++)
      injected[v] = only_doubles(line_of(followers, line)[v] * injected[v] <= room, injected[v]);
  }
  for (int line = 0; line < followers->lines; line++) {
    int n = tone->user[line];
    if (tone->ratio[n] > 0 || entry_of(injected, n) > 0) member[n] = members++;
  }
  return members;
}

/** Copies the members' part of an opened tone to the pool. */
static Tone *keep(const Loading *loading, const Tone *opened, const double *mask, const int *member, int members) {
  enum { HEAD = 2 };
  _Static_assert(sizeof(Tone) <= HEAD * sizeof(Doubles), "A tone's head takes two vectors.");
  int vectors = vectors_for(members), size = HEAD + (4 + members + MOST_PENDING) * vectors;
  Doubles *place = (Doubles *)loading->pool + __atomic_fetch_add(loading->used, size, __ATOMIC_RELAXED);
  Tone *tone = (Tone *)place;
  *tone = tone_at(place + HEAD, members);
  tone->followers.lines = members;
  for (int n = 0; n < loading->users; n++) {
    int i = member[n];
    if (i < 0) continue;
    tone->user[i] = n;
    tone->interference[i] = opened->interference[n];
    tone->ratio[i] = opened->ratio[n];
    tone->mask[i] = LEEWAY * mask[n];
  }
  // Eight members' rows at a time become one vector of every column.
  for (int v = 0, line = 0; v < vectors; v++) {
    const Doubles *rows[DOUBLES];
    int count = lesser(DOUBLES, members - v * DOUBLES);
    for (int i = 0; i < DOUBLES; i++) {
      while (i < count && member[opened->user[line]] < 0) line++;
      rows[i] = i < count ? line_of(&opened->followers, line++) : rows[0];
    }
    Longs exists = first_doubles(count);
    for (int first = 0; first < loading->users; first += DOUBLES) {
      Doubles block[DOUBLES];
      UNROLLED for (int i = 0; i < DOUBLES; i++) block[i] = rows[i][first / DOUBLES];
      transpose_doubles(block);
      UNROLLED for (int i = 0; i < DOUBLES; i++)
        if (first + i < loading->users && member[first + i] >= 0)
          line_of(&tone->followers, member[first + i])[v] = only_doubles(exists, block[i]);
    }
  }
  return tone;
}

/** An item is a share of the tones, which take one each in turn. */
KERNEL(RoundDown) {
  const Loading *loading = job->loading;
  int users = loading->users, vectors = vectors_for(users);
  FOR_ITEMS(share) for (int k = job->from + share; k < job->to; k += job->shares) {
    Doubles *spare = (Doubles *)job->space + (size_t)share * job->room;
    Tone tone = tone_at(spare + 2 * vectors, users);
    if (job->batch->is_single) read_tone(job, true, k, &tone, spare);
    else read_tone(job, false, k, &tone, spare);

    size_t first = (size_t)k * users;
    const double *mask = job->batch->mask + first;
    settle(&tone, loading->bits + first, spare);
    int members = choose_members(&tone, mask, loading->member + first, spare);
    for (size_t i = first; i < first + users; i++) if (loading->member[i] < 0) loading->lost[i] = 0;
    tones_of(loading)[k] = keep(loading, &tone, mask, loading->member + first, members);
  }
}

/** What member i must inject for one more bit if `column` is its line, or 0 if some member cannot afford that. */
INLINE double affordable(const Loading *loading, const Tone *tone, int i, const Doubles *column) {
  double ratio = tone->ratio[i], step = step_from(ratio), echo = entry_of(column, i);
  if (!(step * echo < 1)) return 0;
  double interference = tone->interference[i], injected = step * interference / (1 - step * echo);
  double extra = (ratio * echo + 1) * injected;
  if (!(ratio * interference + extra <= tone->mask[i] && extra <= loading->left[tone->user[i]])) return 0;
  Longs is_over = {0};
  for (int v = 0; v < tone->followers.vectors; v++)
    is_over |= vectors_of(tone->ratio)[v] * (vectors_of(tone->interference)[v] + column[v] * injected) > vectors_of(tone->mask)[v];
  if (any_longs(is_over)) return 0;
  bool fits = true;
  for (int m = 0; m < tone->followers.lines; m++) {
    double more = tone->ratio[m] * entry_of(column, m) * injected;
    fits &= (more == 0) | (more <= loading->left[tone->user[m]]);
  }
  return fits ? injected : 0;
}

/** Gives user n one more bit on tone k if every user can afford to keep its own. If not, they never will. */
static bool try_adding(const Loading *loading, int k, int n, Doubles *column) {
  Tone *tone = tones_of(loading)[k];
  Followers *followers = &tone->followers;
  int i = loading->member[(size_t)k * loading->users + n];
  double *ratio = tone->ratio, step = step_from(ratio[i]);
  // Pending changes only raise the responses, so most bits can be refused without them.
  if (is_full(loading, ratio[i]) || !affordable(loading, tone, i, line_of(followers, i))) return false;
  read_line(followers, i, column);
  double injected = affordable(loading, tone, i, column);
  if (!injected) return false;

  for (int m = 0; m < followers->lines; m++) loading->left[tone->user[m]] -= ratio[m] * entry_of(column, m) * injected;
  loading->left[n] -= injected;
  loading->rate[n]++;
  for (int v = 0; v < followers->vectors; v++) vectors_of(tone->interference)[v] += column[v] * injected;
  ratio[i] += step;
  follow(followers, column, i, step);
  return true;
}

RECORD(AddBits, Loading *loading; /** Places in a [K,N] array, each of a member. */ unsigned *offers;);

/** An item is an offer, and they run in order. A tone is seldom in the cache, so those of later offers are fetched. */
KERNEL(AddBits) {
  const Loading *loading = job->loading;
  unsigned users = loading->users, *offers = job->offers;
  FOR_ITEMS(i) {
    unsigned near = offers[lesser(i + 2, range.to - 1)], far = offers[lesser(i + 4, range.to - 1)];
    const Tone *tone = tones_of(loading)[near / users];
    __builtin_prefetch(tones_of(loading)[far / users]);
    __builtin_prefetch((Doubles *)tones_of(loading)[far / users] + 1);
    __builtin_prefetch(loading->member + far);
    for (int v = 0; v < tone->followers.vectors; v++) __builtin_prefetch(line_of(&tone->followers, loading->member[near]) + v);
    for (int v = 0; v < 4 * tone->followers.vectors; v++) __builtin_prefetch(vectors_of(tone->interference) + v);
    if (!try_adding(loading, offers[i] / users, offers[i] % users, range.scratch)) offers[i] = -1;
  }
}

RECORD(LeastPowers, Loading *loading;);

/** An item is a tone. It writes only its members' watts. */
KERNEL(LeastPowers) {
  const Loading *loading = job->loading;
  FOR_ITEMS(k) for (int m = 0; m < tones_of(loading)[k]->followers.lines; m++) {
    const Tone *tone = tones_of(loading)[k];
    loading->power[(size_t)k * loading->users + tone->user[m]] = tone->ratio[m] * tone->interference[m];
  }
}
