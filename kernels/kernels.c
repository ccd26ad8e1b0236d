// All kernels as one translation unit, which is compiled once for each vector width. ENTRY names what runs them.
#include "survey.c"
#include "scales.c"
#include "normalise.c"
#include "factors.c"
#include "widen.c"
#include "start.c"
#include "fit.c"
#include "step.c"
#include "ascend.c"
#include "budget-prices.c"
#include "recombine.c"
#include "escape.c"
#include "leap.c"
#include "contest.c"
#include "refine.c"
#include "respond.c"
#include "amplify.c"
#include "mix.c"
#include "keep-best.c"
#include "rates.c"
#include "watts.c"
#include "score.c"
#include "keep-start.c"
#include "trim.c"
#include "whole-bits.c"
#include "bound-tighten.c"
#include "bound-relax.c"
#include "bound-split.c"
#include "bound-ascend.c"
#include "bound-visit.c"
#include "replay.c"

/** Runs the items from `from` to `to` of kernel number `kernel`. The build writes the list of their names. */
void ENTRY(int kernel, void *job, int from, int to, void *scratch) {
  Range range = {from, to, scratch};
  switch (kernel) {
#define CASE(number, name) case number: run_##name(job, range); break;
#include "kernel-list.h"
  }
}
