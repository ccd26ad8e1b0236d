// Divides uploaded gains and noise by the direct gains, and turns them into rows. An item is a quad of receivers.
//
// The upload has the caller's own numbers for job.count rows, from row job.place of the chunk on.
// Exponents are added as integers, so that nothing overflows and no denormal is flushed, whatever the units.

struct Scales {
  // The user's unit, and gap · rateScale / unit over any direct coupling, each as a fraction near 1 and a power of two.
  unit: f32,
  unitExponent: i32,
  scale: f32,
  scaleExponent: i32,
  // In units.
  budget: f32,
  exact: u32,
  // The place in a row of the user's direct gain, or of its path.
  direct: u32,
}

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
@group(0) @binding(2) var<storage> scales: array<Scales>;
@group(0) @binding(3) var<storage, read_write> cross: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> bounds: array<vec4f>;
// The first word becomes 1 if a gain is negative or not finite.
@group(0) @binding(5) var<storage, read_write> findings: array<atomic<u32>>;
// The power of two that the host has moved from each path into its couplings, [B,P].
@group(0) @binding(6) var<storage> pathExponents: array<i32>;

const SIGN_BIT = 0x80000000u;
const BEYOND_FLOAT64 = 2048;

// fraction · 2^exponent. The fraction is 0, or near 1.
struct Wide {
  fraction: vec4f,
  exponent: vec4i,
}

var<private> isSuspect: bool;

fn uploaded(at: vec4u) -> vec4u {
  return vec4u(upload.words[at.x], upload.words[at.y], upload.words[at.z], upload.words[at.w]);
}

// The magnitude of a float whose first word has `bits` bits of the fraction. `rest` is what a second word adds to those.
fn decode(word: vec4u, bits: u32, rest: vec4f) -> Wide {
  let exponent = (word & vec4u(~SIGN_BIT)) >> vec4u(bits);
  let whole = (word & vec4u((1u << bits) - 1u)) | select(vec4u(), vec4u(1u << bits), exponent > vec4u());
  let split = frexp(vec4f(whole) + rest);
  let bias = i32((1u << (30u - bits)) - 1u + bits);
  return Wide(split.fract, split.exp + vec4i(max(exponent, vec4u(1u))) - bias);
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
  let isDouble = plane.size == 2u;
  let at = plane.first + row / job.tones * plane.scenarioStride + row % job.tones * plane.toneStride + places * plane.stride;
  let word = uploaded(at + (plane.size - 1u));
  let isBeyond = word >= vec4u(select(0x7f800000u, 0x7ff00000u, isDouble));
  isSuspect |= (which == GAINS) & any(isBeyond);
  var rest = vec4f();
  if isDouble {
    rest = vec4f(uploaded(at)) * 0x1p-32;
  }
  // A mask may be infinite.
  let value = decode(word, select(23u, 20u, isDouble), rest);
  return Wide(value.fraction, select(value.exponent, vec4i(BEYOND_FLOAT64), isBeyond));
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

  var unit: Wide;
  var scale: Wide;
  var budget: vec4f;
  var exact: vec4u;
  var places: vec4u;
  for (var i = 0u; i < QUAD; i++) {
    let own = scales[firstUser + receivers[i]];
    unit.fraction[i] = own.unit;
    unit.exponent[i] = own.unitExponent;
    scale.fraction[i] = own.scale;
    scale.exponent[i] = own.scaleExponent;
    budget[i] = own.budget;
    exact[i] = own.exact;
    places[i] = own.direct;
  }
  let direct = valuesAt(GAINS, place, places);
  scale = over(scale, direct);

  let noise = narrow(times(valuesAt(NOISES, place, receivers), scale));
  let mask = min(narrow(over(valuesAt(MASKS, place, receivers), unit)), budget);
  let isLive = isUser & (direct.fraction * scale.fraction > vec4f()) & (noise < vec4f(DEAD_NOISE));
  bounds[row.bounds + offsetOf(NOISE, cell.part)] = select(vec4f(DEAD_NOISE), max(noise, vec4f(LEAST_NOISE)), isLive);
  bounds[row.bounds + offsetOf(MASK, cell.part)] = select(vec4f(), mask, isLive | (isUser & (exact > vec4u())));

  var selfGain: Wide;
  if job.hearsItself == 1u {
    selfGain = valuesAt(SELF_GAINS, place, receivers);
    selfGain = times(times(selfGain, scale), Wide(select(vec4f(), unit.fraction, isLive), unit.exponent));
  }
  if job.paths == 0u {
    for (var m = 0u; m < job.users; m++) {
      let sender = scales[firstUser + m];
      let heard = times(valuesAt(GAINS, place, receivers * job.users + m), scale);
      let other = narrow(times(heard, Wide(vec4f(sender.unit), vec4i(sender.unitExponent))));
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
