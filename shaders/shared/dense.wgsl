// Dense gains. A row of `cross` has a column for each transmitter.

alias Stored = vec4f;

// The crosstalk from user m into a quad of receivers. `side` says which segment holds the row.
fn crossOf(side: u32, row: GainsRow, m: u32, quad: u32) -> vec4f {
  return stored(side, row.cross + offsetOf(m, quad));
}
