// The twin of pairsOf in src/backends/schedule.ts. Neighbouring pairs have neighbouring tones on both sides.

// The places of pair number `pair` of the round's matching, the lower first. Either may lie beyond the level's last tone.
fn pairOf(pair: u32) -> vec2u {
  // Blocks are taken outward from the mirror's axis. One that lies on the axis is its own partner: with a twist it has
  // half the pairs, and without one its tones step alone.
  let isOdd = round.mirror % 2u;
  let index = pair + select(0u, job.span / 2u, (isOdd == 0u) & (round.twist > 0u));
  let distance = index / job.span;
  let above = (round.mirror / 2u + isOdd + distance) % job.blocks;
  let below = (round.mirror / 2u + job.blocks - distance) % job.blocks;
  var i = index % job.span;
  if (above == below) & (round.twist > 0u) {
    // Counts through the places in which the twist's highest bit is clear.
    let lowBits = (1u << firstLeadingBit(round.twist)) - 1u;
    let half = i % (job.span / 2u);
    i = ((half & ~lowBits) << 1u) | (half & lowBits);
  }
  let places = vec2u(above * job.span + i, below * job.span + (i ^ round.twist));
  return vec2u(min(places.x, places.y), max(places.x, places.y));
}
