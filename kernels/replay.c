// Runs kernel calls that were recorded on one chunk on each chunk of a batch in turn, in the same memory.
#include "kernel.h"

void ENTRY(int kernel, void *job, int from, int to, void *scratch);

RECORD(Call,
  int kernel, items;
  void *job;
  /** If this points to 0, the replay goes on at `past`, the next call that has another condition or none. */
  int *condition;
  void *next, *past;
);

RECORD(CopyBytes, char *from, *to;);

/** An item is a byte. */
KERNEL(CopyBytes) { __builtin_memcpy(job->to + range.from, job->from + range.from, range.to - range.from); }

RECORD(Transfer,
  /** An array with `bytes` for each scenario: the chunk's and the whole batch's. */
  char *part, *whole;
  int bytes;
  /** If `whole` is null, it lies in this file. `crc` is then the CRC-32 of all that has been read of it. */
  int fd;
  double offset;
  uint32_t *crc;
  void *next;
);

RECORD(Replay,
  int scenarios, chunk_scenarios;
  Transfer *inputs, *outputs;
  Call *calls;
  /** The scenarios whose outputs have been written. A run goes on from there. */
  int *done;
  /** A run ends as soon as a call or a failed read sets the first, and after its chunk if the host sets the second. */
  int *is_suspect, *is_stopped;
);

#if defined(__wasm__)
INLINE bool read_summed(int fd, double offset, void *into, size_t bytes, uint32_t *crc) {
  return (void)fd, (void)offset, (void)into, (void)bytes, (void)crc, false;
}
#else
/** In addon.c. */
bool read_summed(int fd, double offset, void *into, size_t bytes, uint32_t *crc);
#endif

/** The last scenario is repeated to fill the last chunk. */
INLINE bool bring_in(const Transfer *input, size_t first, int count, int room) {
  size_t bytes = input->bytes;
  if (input->whole) __builtin_memcpy(input->part, input->whole + first * bytes, count * bytes);
  else if (!read_summed(input->fd, input->offset + (double)first * bytes, input->part, count * bytes, input->crc))
    return false;
  for (int b = count; b < room; b++) __builtin_memcpy(input->part + b * bytes, input->part + (count - 1) * bytes, bytes);
  return true;
}

/** An item is the next chunk, so threads cannot share them. */
KERNEL(Replay) {
  FOR_ITEMS(chunk) {
    if (__atomic_load_n(job->is_stopped, __ATOMIC_RELAXED)) return;
    int first = *job->done, count = lesser(job->chunk_scenarios, job->scenarios - first);
    for (const Transfer *input = job->inputs; input; input = input->next)
      if (!bring_in(input, first, count, job->chunk_scenarios)) *job->is_suspect = 1;
    for (const Call *call = job->calls; call && !*job->is_suspect;)
      if (call->condition && !*call->condition) call = call->past;
      else ENTRY(call->kernel, call->job, 0, call->items, range.scratch), call = call->next;
    if (*job->is_suspect) return;
    for (const Transfer *output = job->outputs; output; output = output->next)
      __builtin_memcpy(output->whole + (size_t)first * output->bytes, output->part, (size_t)count * output->bytes);
    *job->done += count;
  }
}
