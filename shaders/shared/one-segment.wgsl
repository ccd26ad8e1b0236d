// For a kernel that reads gains through dense.wgsl or factored.wgsl, from the one segment that is bound.
@group(0) @binding(8) var<storage> cross: array<Stored>;

fn stored(side: u32, at: u32) -> Stored {
  return cross[at];
}
