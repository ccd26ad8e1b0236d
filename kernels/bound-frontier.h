// The boxes that are still open, in a fixed amount of memory: a heap with the highest bound first, and a stack.
#pragma once
#include "bound.h"

typedef struct {
  double bound;
  int slot;
  /** Whether its slot is kept when it has been divided. */
  bool is_kept;
} OpenBox;

typedef struct {
  /** A slot holds `width` numbers. */
  double *records;
  OpenBox *heap, *stack;
  int *free;
  int width, slots, heaped, stacked, freed, used;
} Frontier;

static void open_frontier(Frontier *frontier, char *memory, size_t bytes, int width) {
  int slots = bytes / (sizeof(double) * width + 2 * sizeof(OpenBox) + sizeof(int));
  *frontier = (Frontier){.records = (double *)memory, .width = width, .slots = slots};
  frontier->heap = (OpenBox *)(frontier->records + (size_t)slots * width);
  frontier->stack = frontier->heap + slots;
  frontier->free = (int *)(frontier->stack + slots);
}

INLINE double *record_of(const Frontier *frontier, int slot) {
  return frontier->records + (size_t)slot * frontier->width;
}

/** Returns -1 if none is left. */
INLINE int take_slot(Frontier *frontier) {
  if (frontier->freed > 0) return frontier->free[--frontier->freed];
  return frontier->used < frontier->slots ? frontier->used++ : -1;
}

INLINE void free_slot(Frontier *frontier, int slot) { frontier->free[frontier->freed++] = slot; }

static void push_heap(Frontier *frontier, OpenBox box) {
  OpenBox *heap = frontier->heap;
  int at = frontier->heaped++;
  for (; at > 0 && heap[(at - 1) / 2].bound < box.bound; at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
  heap[at] = box;
}

/** Keeps every `parts`-th box of the heap, from the one at `part` on. */
static void keep_part(Frontier *frontier, int part, int parts) {
  int count = frontier->heaped;
  frontier->heaped = 0;
  for (int i = 0; i < count; i++) {
    if (i % parts == part) push_heap(frontier, frontier->heap[i]);
    else free_slot(frontier, frontier->heap[i].slot);
  }
}

static OpenBox pop_heap(Frontier *frontier) {
  int count = --frontier->heaped, at = 0;
  OpenBox *heap = frontier->heap, top = heap[0], last = heap[count];
  for (int child = 1; child < count; at = child, child = 2 * at + 1) {
    child += child + 1 < count && heap[child + 1].bound > heap[child].bound;
    if (heap[child].bound <= last.bound) break;
    heap[at] = heap[child];
  }
  heap[at] = last;
  return top;
}
