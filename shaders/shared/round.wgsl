// What differs from one round of an ascent to the next. The host reads this struct from the source.

struct Round {
  // Counts the rounds since the chunk was loaded, from 1.
  @align(16) number: u32,
  // The matching, as in src/backends/schedule.ts.
  mirror: u32,
  twist: u32,
  pairs: u32,
  ceiling: f32,
  isTested: u32,
  isSettling: u32,
}

var<private> round: Round;
