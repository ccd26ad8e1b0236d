// Factored gains. Normalised crosstalk is a pair's coupling, times a path on the tone, over the receiver's own path.
// Each factor is kept as its logarithm to base 2, since float32 need not hold the factors of a product that it holds.
// A row of `cross` has the paths, and `bounds` has the receivers' factors and their self-interference.

alias Stored = f32;

// Of one transmitter into a quad of receivers.
struct Couplings {
  logs: vec4f,
  // How many floats from the start of a row each one's path is.
  paths: vec4u,
}

// [B, transmitter, quad].
@group(0) @binding(9) var<storage> couplings: array<Couplings>;

// The crosstalk from user m into a quad of receivers. `side` says which segment holds the row.
fn crossOf(side: u32, row: GainsRow, m: u32, quad: u32) -> vec4f {
  let own = couplings[(row.scenario * job.users + m) * job.quads + quad];
  let at = 4u * row.cross + own.paths;
  let paths = vec4f(stored(side, at.x), stored(side, at.y), stored(side, at.z), stored(side, at.w));
  var logs = own.logs + (paths + bounds[row.bounds + offsetOf(RECEIVER, quad)]);
  if HEARS_ITSELF {
    logs = select(logs, bounds[row.bounds + offsetOf(SELF, quad)], usersOf(quad) == vec4u(m));
  }
  return exp2(min(logs, vec4f(log2(MOST_CROSS))));
}
