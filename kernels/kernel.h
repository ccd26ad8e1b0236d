// How the host calls a kernel. It writes the kernel's arguments into memory as a record, and hands over a range of
// items. Threads may share the items, since no item reads what another writes.
//
// scripts/build-kernels.js reads every RECORD and KERNEL, so the host keeps no copy of either. The fields of a record are
// ints, doubles and pointers. Arrays that the host allocates start on a cache line and have a spare one at their end.
#pragma once
#include "kernel-constants.h"
#include "vector.h"

#define RECORD(name, ...) typedef struct { __VA_ARGS__ } name

typedef struct {
  int from, to;
  /** This thread's own. scratch_bytes() in src/backends/simd/machine.ts says how much there is. */
  void *scratch;
} Range;

/** Defines the kernel that takes the record `name` as `job`. */
#define KERNEL(name) APART void run_##name(name *job, Range range)

#define FOR_ITEMS(item) for (int item = range.from; item < range.to; item++)

/**
 * Runs another kernel on the `count` items of its own that make up `item`. Kernels that follow each other this way find
 * a scenario in cache, but a team cannot share one.
 */
#define RUN_WITHIN(item, count, name, ...)                                                                             \
  run_##name(&(name){__VA_ARGS__}, (Range){(item) * (count), ((item) + 1) * (count), range.scratch})
