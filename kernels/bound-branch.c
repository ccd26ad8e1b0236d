// Branch and bound on one tone. It takes the boxes best first. Once its memory is full it dives: it takes the best few,
// proves depth first that they are below a level between their bounds and the best value, and puts them back with that.
#include "bound-frontier.h"

RECORD(BranchTone,
  PricedTone *tone;
  /** For the search's own use from one call to the next. */
  void *memory;
  /** [N]: the best powers known. */
  double *best;
  /** [2·DOUBLES, N]. If it is not null, the search changes no `best`, and leaves points here for the host to judge. */
  double *points;
  /** The numbers of a `BranchProgress`. */
  double *progress;
  /** The search ends when its bound is this close to the best value, and pauses when it has done this many nodes. */
  double slack, most_nodes;
  int bytes, most_sweeps;
  /** If `parts` is not 0, this call first deals the open boxes into that many parts, and drops all but one. */
  int part, parts;
);

/** A search begins when `nodes` is 0, from a bound that is known. */
typedef struct {
  double bound, value, nodes, is_done;
} BranchProgress;

/** A box's record ends with its split. */
enum { SPLIT_PLACE, SPLIT_BELOW, SPLIT_ABOVE, SPLIT_NUMBERS };
/** A local search costs about three visits, and follows one in this many, from the first that can fill the vectors. */
enum { VISITS_PER_ASCENT = 32, FIRST_ASCENT = 4 };
/**
 * A dive takes this many boxes. Its depth is steered so that to dive into every box would take this many times the
 * nodes spent so far. Shallower dives repeat more work, and deeper ones leave the bound standing for longer.
 */
enum { DIVE_BOXES = 64, DIVE_GROWTH = 8 };
static const double FIRST_DEPTH = 0.1, DEPTH_STEP = 1.15;

typedef struct {
  Frontier frontier;
  /** The highest bound of any part that has been pruned or cut off. */
  double pruned;
  /** The boxes of the dive under way, the level that it is to prove, and the highest bound that it has left. */
  OpenBox dived[DIVE_BOXES];
  int dived_count;
  double dive_level, dive_pruned;
  /** How far below the highest bound that level lies, and the nodes spent before the dive. */
  double dive_depth, dive_began;
  int visits;
  BoxUser user[];
} BranchState;

INLINE double higher(double a, double b) { return a < b ? b : a; }

/** Puts a box's child in one element of the vectors, and returns 1, unless it is empty. */
INLINE int load_child(const PricedTone *tone, BoxUser *user, int element, const double *record, bool is_upper) {
  const double *split = record + BOX_NUMBERS * tone->users;
  int place = split[SPLIT_PLACE];
  double low = record[place], high = record[place + 1];
  if (is_upper) low = higher(low, split[SPLIT_ABOVE]);
  else if (split[SPLIT_BELOW] < high) high = split[SPLIT_BELOW];
  if (low > high * (1 + 1e-9)) return 0;
  FOR_TONE_USERS(n) for (int i = 0; i < BOX_NUMBERS; i++) ((double *)(user + n))[DOUBLES * i + element] = *record++;
  double *ends = (double *)(user + place / BOX_NUMBERS) + DOUBLES * (place % BOX_NUMBERS) + element;
  ends[0] = low;
  ends[DOUBLES] = high;
  return 1;
}

INLINE void store_box(const PricedTone *tone, const BoxUser *user, int element, const Split *split, double *record) {
  FOR_TONE_USERS(n) for (int i = 0; i < BOX_NUMBERS; i++) *record++ = ((double *)(user + n))[DOUBLES * i + element];
  record[SPLIT_PLACE] = split->place[element];
  record[SPLIT_BELOW] = split->below[element];
  record[SPLIT_ABOVE] = split->above[element];
}

/** Leaves the host the last iterates, and where local search leads from them. */
static void leave_points(const BranchTone *job, BoxUser *user) {
  const PricedTone *tone = job->tone;
  double *point = job->points;
  for (int half = 0; half < 2; half++) {
    ascend_tone(tone, user, DOUBLES, half * job->most_sweeps);
    for (int i = 0; i < DOUBLES; i++) FOR_TONE_USERS(n) *point++ = user[n].sent[i];
  }
}

/** What a box must exceed to stay open. */
INLINE double level_of(const BranchTone *job, const BranchState *state) {
  double enough = ((BranchProgress *)job->progress)->value + job->slack;
  return state->dived_count > 0 ? higher(enough, state->dive_level) : enough;
}

INLINE void prune(BranchState *state, double bound) {
  double *pruned = state->dived_count > 0 ? &state->dive_pruned : &state->pruned;
  *pruned = higher(*pruned, bound);
}

/** Bounds the boxes in the first `count` elements, which have bounds that are `known`, and prunes or keeps each. */
static void visit_boxes(const BranchTone *job, BranchState *state, int count, Doubles known) {
  const PricedTone *tone = job->tone;
  BranchProgress *progress = (BranchProgress *)job->progress;
  Frontier *frontier = &state->frontier;
  BoxUser *user = state->user;
  double level = level_of(job, state);
  progress->nodes += count;
  Longs holds_points = first_doubles(count) & ~tighten_boxes(tone, user);
  if (!any_longs(holds_points)) return;
  Doubles own = relax_boxes(tone, user), bound = least_doubles(known, own), excess = own - level;
  Longs is_open = holds_points & (bound > level);
  // What a split cuts off is worth `level` at most.
  for (int i = 0; i < count; i++) if (holds_points[i]) prune(state, is_open[i] ? level : bound[i]);
  if (!any_longs(is_open)) return;

  Doubles value;
  Split split = choose_split(tone, user, excess, &value);
  // A box in which a user has become loud is bounded again as it is.
  Longs is_raised = raise_quiet(tone, user, is_open, excess);
  set_doubles(is_raised, &split.below, all_doubles(ENDLESS));
  set_doubles(is_raised, &split.above, all_doubles(ENDLESS));
  for (int i = 0; i < count; i++) {
    if (!is_open[i]) continue;
    OpenBox box = {.bound = bound[i], .slot = take_slot(frontier)};
    if (box.slot < 0) {
      // With no room left even for a dive, the box keeps its bound for good.
      state->pruned = higher(state->pruned, box.bound);
      continue;
    }
    store_box(tone, user, i, &split, record_of(frontier, box.slot));
    if (state->dived_count > 0) frontier->stack[frontier->stacked++] = box;
    else push_heap(frontier, box);
  }
  if (job->points) return;
  bool is_due = (state->visits = (state->visits + 1) % VISITS_PER_ASCENT) == FIRST_ASCENT;
  if (!is_due && !any_longs(is_open & (value > progress->value))) return;
  // The iterates as they are, and then where local search leads from them.
  for (int half = 0; half < 2; half++) {
    ascend_tone(tone, user, count, half * job->most_sweeps);
    keep_best_point(tone, user, count, &progress->value, job->best);
  }
}

static void begin_dive(const BranchTone *job, BranchState *state) {
  const BranchProgress *progress = (BranchProgress *)job->progress;
  Frontier *frontier = &state->frontier;
  double top = frontier->heap[0].bound, gap = top - progress->value;
  if (state->dive_depth == 0) state->dive_depth = FIRST_DEPTH * gap;
  if (state->dive_depth > gap) state->dive_depth = gap;
  state->dive_level = top - state->dive_depth;
  state->dive_pruned = -ENDLESS;
  state->dive_began = progress->nodes;
  do {
    OpenBox box = state->dived[state->dived_count++] = pop_heap(frontier);
    box.is_kept = true;
    frontier->stack[frontier->stacked++] = box;
  } while (state->dived_count < DIVE_BOXES && frontier->heaped > 0 && frontier->heap[0].bound > state->dive_level);
}

static void end_dive(const BranchTone *job, BranchState *state) {
  Frontier *frontier = &state->frontier;
  double nodes = ((BranchProgress *)job->progress)->nodes;
  bool was_cheap = (nodes - state->dive_began) * frontier->slots < DIVE_GROWTH * nodes * state->dived_count;
  state->dive_depth *= was_cheap ? DEPTH_STEP : 1 / DEPTH_STEP;
  while (state->dived_count > 0) {
    OpenBox box = state->dived[--state->dived_count];
    if (state->dive_pruned < box.bound) box.bound = state->dive_pruned;
    push_heap(frontier, box);
  }
}

/** Visits the children of the next few boxes. */
static void expand_boxes(const BranchTone *job, BranchState *state) {
  Frontier *frontier = &state->frontier;
  bool is_full = frontier->heaped > frontier->slots / 4 * 3;
  if (state->dived_count == 0 && is_full && frontier->heap[0].bound > level_of(job, state)) begin_dive(job, state);
  bool is_diving = state->dived_count > 0;
  double level = level_of(job, state);
  Doubles known = DOUBLE_ZERO;
  int count = 0;
  while (count + 2 <= DOUBLES && (is_diving ? frontier->stacked : frontier->heaped) > 0) {
    OpenBox box = is_diving ? frontier->stack[--frontier->stacked] : pop_heap(frontier);
    const double *record = record_of(frontier, box.slot);
    if (box.bound <= level) prune(state, box.bound);
    else
      for (int child = 0; child < 2; child++) {
        known[count] = box.bound;
        count += load_child(job->tone, state->user, count, record, child);
      }
    if (!box.is_kept) free_slot(frontier, box.slot);
  }
  if (count > 0) visit_boxes(job, state, count, known);
  if (is_diving && frontier->stacked == 0) end_dive(job, state);
}

KERNEL(BranchTone) {
  (void)range;
  const PricedTone *tone = job->tone;
  BranchProgress *progress = (BranchProgress *)job->progress;
  BranchState *state = job->memory;
  Frontier *frontier = &state->frontier;
  if (progress->nodes == 0) {
    char *rest = (char *)(state->user + tone->users);
    open_frontier(frontier, rest, job->bytes - (rest - (char *)state), BOX_NUMBERS * tone->users + SPLIT_NUMBERS);
    state->pruned = -ENDLESS;
    state->dive_depth = state->dived_count = state->visits = 0;
    whole_tone(tone, state->user, job->best);
    visit_boxes(job, state, 1, all_doubles(progress->bound));
  }
  if (job->parts > 0) keep_part(frontier, job->part, job->parts);
  while (frontier->heaped + state->dived_count > 0 && progress->nodes < job->most_nodes) expand_boxes(job, state);
  if (job->points) leave_points(job, state->user);
  progress->is_done = frontier->heaped + state->dived_count == 0;
  progress->bound = higher(progress->value, state->pruned);
  if (state->dived_count > 0) progress->bound = higher(progress->bound, state->dived[0].bound);
  if (frontier->heaped > 0) progress->bound = higher(progress->bound, frontier->heap[0].bound);
}
