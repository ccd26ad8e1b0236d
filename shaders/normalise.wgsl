// Divides uploaded gains and noise by the direct gains, and turns them into rows. An item is a quad of receivers.
//
// The upload has the caller's own numbers for job.count rows, from row job.place of the chunk on.
// Exponents are added as integers, so that nothing overflows and no denormal is flushed, whatever the units.

// What `scales` holds for each user: four float64, and then whether it is exact and the place of its direct gain in a row.
const UNIT = 0u;
const NOISE_SCALE = 1u;
const DIRECT_COUPLING = 2u;
const BUDGET = 3u;
const EXACT_AND_DIRECT = 4u;

// Where the numbers of an array are, in words. `first` wraps around, since the upload has only a part of the array.
struct Plane {
  first: u32,
  scenarioStride: u32,
  toneStride: u32,
  stride: u32,
  size: u32,
}

const GAINS = 0u;
const NOISES = 1u;
const MASKS = 2u;
const SELF_GAINS = 3u;

struct Upload {
  planes: array<Plane, 4>,
  words: array<u32>,
}

@group(0) @binding(1) var<storage> upload: Upload;
@group(0) @binding(2) var<storage> scales: array<vec2u>;
@group(0) @binding(3) var<storage, read_write> cross: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> bounds: array<vec4f>;
// The first word becomes 1 if a gain is negative or not finite.
@group(0) @binding(5) var<storage, read_write> findings: array<atomic<u32>>;
// The power of two that the host has moved from each path into its couplings, [B,P].
@group(0) @binding(6) var<storage> pathExponents: array<i32>;

const SIGN_BIT = 0x80000000u;
// An exponent that no quotient of float64 makes up for.
const INFINITE = 8192;

// fraction · 2^exponent. The fraction is 0, or near 1.
struct Wide {
  fraction: vec4f,
  exponent: vec4i,
}

var<private> isSuspect: bool;

fn uploaded(at: vec4u) -> vec4u {
  return vec4u(upload.words[at.x], upload.words[at.y], upload.words[at.z], upload.words[at.w]);
}

// The magnitudes of four floats, from their high words and, for float64, their low ones.
fn decode(high: vec4u, low: vec4u, isDouble: bool) -> Wide {
  let bits = select(23u, 20u, isDouble);
  let exponent = (high & vec4u(~SIGN_BIT)) >> vec4u(bits);
  let whole = (high & vec4u((1u << bits) - 1u)) | select(vec4u(), vec4u(1u << bits), exponent > vec4u());
  let split = frexp(vec4f(whole) + vec4f(low) * select(0.0, 0x1p-32, isDouble));
  let bias = (1u << (30u - bits)) - 1u;
  let finite = split.exp + vec4i(max(exponent, vec4u(1u))) - i32(bias + bits);
  return Wide(split.fract, select(finite, vec4i(INFINITE), exponent > vec4u(2u * bias)));
}

fn times(a: Wide, b: Wide) -> Wide {
  return Wide(a.fraction * b.fraction, a.exponent + b.exponent);
}

// The quotient by 0 is of no use, but finite.
fn over(a: Wide, b: Wide) -> Wide {
  return Wide(a.fraction / max(b.fraction, vec4f(0.5)), a.exponent - b.exponent);
}

// A result that the clamp changes is beyond the bounds on normalised values.
fn narrow(value: Wide) -> vec4f {
  return value.fraction * bitcast<vec4f>(vec4u(clamp(value.exponent, vec4i(-120), vec4i(100)) + 127) << vec4u(23u));
}

// Four numbers of an array, in a row of the chunk.
fn valuesAt(which: u32, row: u32, places: vec4u) -> Wide {
  let plane = upload.planes[which];
  let at = plane.first + row / job.tones * plane.scenarioStride + row % job.tones * plane.toneStride + places * plane.stride;
  let high = uploaded(at + (plane.size - 1u));
  let values = decode(high, uploaded(at), plane.size == 2u);
  isSuspect |= (which == GAINS) & any((high >= vec4u(SIGN_BIT)) | (values.exponent == vec4i(INFINITE)));
  return values;
}

// One word of one of their scales, for four users of the chunk.
fn scaleWords(which: u32, users: vec4u, word: u32) -> vec4u {
  let at = (EXACT_AND_DIRECT + 1u) * users + which;
  return vec4u(scales[at.x][word], scales[at.y][word], scales[at.z][word], scales[at.w][word]);
}

fn scalesOf(which: u32, users: vec4u) -> Wide {
  return decode(scaleWords(which, users, 1u), scaleWords(which, users, 0u), true);
}

// Takes out of four paths what the host has moved into their couplings.
fn shifted(paths: Wide, scenario: u32, places: vec4u) -> Wide {
  let at = scenario * job.paths + places;
  return Wide(paths.fraction, paths.exponent - vec4i(pathExponents[at.x], pathExponents[at.y], pathExponents[at.z], pathExponents[at.w]));
}

fn logOf(value: Wide) -> vec4f {
  return select(vec4f(LOG_OF_ZERO), log2(max(value.fraction, vec4f(TINY))) + vec4f(value.exponent), value.fraction > vec4f());
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  if (job.firstItem + id.x >= job.endItem) | (cell.row >= job.count) {
    return;
  }
  let place = job.place + cell.row;
  let row = gainsRow(place, job.firstRow);
  let firstUser = row.scenario * job.users;
  let isUser = usersOf(cell.part) < vec4u(job.users);
  let receivers = min(usersOf(cell.part), vec4u(job.users - 1u));
  let users = firstUser + receivers;
  let isExact = scaleWords(EXACT_AND_DIRECT, users, 0u) > vec4u();
  let places = scaleWords(EXACT_AND_DIRECT, users, 1u);
  let unit = scalesOf(UNIT, users);
  let direct = valuesAt(GAINS, place, places);
  let directCoupling = scalesOf(DIRECT_COUPLING, users);
  let scale = over(over(scalesOf(NOISE_SCALE, users), directCoupling), direct);

  let noise = narrow(times(valuesAt(NOISES, place, receivers), scale));
  let mask = min(narrow(over(valuesAt(MASKS, place, receivers), unit)), narrow(over(scalesOf(BUDGET, users), unit)));
  let canSend = isUser & (unit.fraction > vec4f());
  let isLive = canSend & (direct.fraction * directCoupling.fraction > vec4f()) & (noise < vec4f(DEAD_NOISE));
  bounds[row.bounds + offsetOf(NOISE, cell.part)] = select(vec4f(DEAD_NOISE), max(noise, vec4f(LEAST_NOISE)), isLive);
  bounds[row.bounds + offsetOf(MASK, cell.part)] = select(vec4f(), mask, isLive | (canSend & isExact));

  var selfGain: Wide;
  if job.hearsItself == 1u {
    selfGain = valuesAt(SELF_GAINS, place, receivers);
    selfGain = times(times(selfGain, scale), Wide(select(vec4f(), unit.fraction, isLive), unit.exponent));
  }
  if job.paths == 0u {
    for (var m = 0u; m < job.users; m++) {
      let heard = times(valuesAt(GAINS, place, receivers * job.users + m), scale);
      let other = narrow(times(heard, scalesOf(UNIT, vec4u(firstUser + m))));
      let coupling = select(other, narrow(selfGain), receivers == vec4u(m));
      let counts = isLive & (coupling >= vec4f(LEAST_CROSS));
      cross[row.cross + offsetOf(m, cell.part)] = select(vec4f(), min(coupling, vec4f(MOST_CROSS)), counts);
    }
  } else {
    let receiver = -logOf(shifted(direct, row.scenario, places));
    bounds[row.bounds + offsetOf(RECEIVER, cell.part)] = select(vec4f(LOG_OF_ZERO), receiver, isLive);
    if job.hearsItself == 1u {
      bounds[row.bounds + offsetOf(SELF, cell.part)] = logOf(selfGain);
    }
    for (var four = cell.part; four < crossWidth(); four += job.quads) {
      let paths = min(usersOf(four), vec4u(job.paths - 1u));
      cross[row.cross + offsetOf(0u, four)] = logOf(shifted(valuesAt(GAINS, place, paths), row.scenario, paths));
    }
  }
  if isSuspect {
    atomicStore(&findings[0], 1u);
  }
}
