// The segments that hold the first and the second tone of a pair. Nearly always they are one and the same.
@group(0) @binding(8) var<storage> cross: array<Stored>;
@group(0) @binding(10) var<storage> secondCross: array<Stored>;

fn stored(side: u32, at: u32) -> Stored {
  if side == 0u {
    return cross[at];
  }
  return secondCross[at];
}
