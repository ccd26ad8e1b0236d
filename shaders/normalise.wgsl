// Divides uploaded gains and noise by the direct gains, and turns them into rows. An item is a quad of receivers.
//
// The upload has job.count rows, from row job.place of the chunk on: noise, masks and any self-interference [rows,N],
// and then the caller's own gains [rows,N,N] or paths [rows,P], of job.mode words each. The host has scaled noise and
// masks. It has also divided self-interference, and any noise that is negative.
// Exponents are added as integers, so that nothing overflows and no denormal is flushed, whatever the units.

struct Scales {
  // The user's unit, and gap · rateScale / unit, each as a fraction from 1 to 2 and a power of two.
  unit: f32,
  unitExponent: i32,
  scale: f32,
  scaleExponent: i32,
  exact: u32,
  // The place in a row of the user's direct gain, or of its path.
  direct: u32,
}

@group(0) @binding(1) var<storage> upload: array<u32>;
@group(0) @binding(2) var<storage> scales: array<Scales>;
@group(0) @binding(3) var<storage, read_write> cross: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> bounds: array<vec4f>;
// The first word becomes 1 if a gain is negative or not finite.
@group(0) @binding(5) var<storage, read_write> findings: array<atomic<u32>>;
// The power of two that the host has moved from each path into its couplings, [B,P].
@group(0) @binding(6) var<storage> pathExponents: array<i32>;

const SIGN_BIT = 0x80000000u;

// fraction · 2^exponent. The fraction is 0, or from 1/2 to 1.
struct Wide {
  fraction: vec4f,
  exponent: vec4i,
}

var<private> isSuspect: bool;

fn uploaded(at: vec4u) -> vec4u {
  return vec4u(upload[at.x], upload[at.y], upload[at.z], upload[at.w]);
}

// The magnitude of a float whose first word has `bits` bits of the fraction. `rest` is what a second word adds to those.
fn decode(word: vec4u, bits: u32, rest: vec4f) -> Wide {
  let exponent = (word & vec4u(~SIGN_BIT)) >> vec4u(bits);
  let whole = (word & vec4u((1u << bits) - 1u)) | select(vec4u(), vec4u(1u << bits), exponent > vec4u());
  let split = frexp(vec4f(whole) + rest);
  let bias = i32((1u << (30u - bits)) - 1u + bits);
  return Wide(split.fract, split.exp + vec4i(max(exponent, vec4u(1u))) - bias);
}

// For a fraction from 1/4 to 8. A result that the clamp changes is beyond the bounds on normalised values.
fn narrow(fraction: vec4f, exponent: vec4i) -> vec4f {
  return fraction * bitcast<vec4f>(vec4u(clamp(exponent, vec4i(-120), vec4i(100)) + 127) << vec4u(23u));
}

// Four gains or paths of a row of the upload.
fn gainsAt(row: u32, places: vec4u) -> Wide {
  let isDouble = job.mode == 2u;
  let width = select(job.paths, job.users * job.users, job.paths == 0u);
  let at = (2u + job.hearsItself) * job.count * job.users + job.mode * (row * width + places);
  let word = uploaded(at + (job.mode - 1u));
  isSuspect |= any(word >= vec4u(select(0x7f800000u, 0x7ff00000u, isDouble)));
  var rest = vec4f();
  if isDouble {
    rest = vec4f(uploaded(at)) * 0x1p-32;
  }
  return decode(word, select(23u, 20u, isDouble), rest);
}

fn pathsAt(row: u32, places: vec4u) -> Wide {
  let at = (job.place + row) / job.tones * job.paths + places;
  let paths = gainsAt(row, places);
  return Wide(paths.fraction, paths.exponent - vec4i(pathExponents[at.x], pathExponents[at.y], pathExponents[at.z], pathExponents[at.w]));
}

fn logOf(value: Wide) -> vec4f {
  return select(vec4f(LOG_OF_ZERO), log2(max(value.fraction, vec4f(0.5))) + vec4f(value.exponent), value.fraction > vec4f());
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  if (job.firstItem + id.x >= job.endItem) | (cell.row >= job.count) {
    return;
  }
  let row = gainsRow(job.place + cell.row, job.firstRow);
  let firstUser = row.scenario * job.users;
  let isUser = usersOf(cell.part) < vec4u(job.users);
  let receivers = min(usersOf(cell.part), vec4u(job.users - 1u));

  var scale: Wide;
  var exact: vec4u;
  var places: vec4u;
  for (var i = 0u; i < QUAD; i++) {
    let own = scales[firstUser + receivers[i]];
    scale.fraction[i] = own.scale;
    scale.exponent[i] = own.scaleExponent;
    exact[i] = own.exact;
    places[i] = own.direct;
  }
  var direct: Wide;
  if job.paths == 0u {
    direct = gainsAt(cell.row, places);
  } else {
    direct = pathsAt(cell.row, places);
  }
  let inverse = 1.0 / max(direct.fraction, vec4f(0.5));

  let noiseBits = uploaded(cell.row * job.users + receivers);
  let mask = bitcast<vec4f>(uploaded((job.count + cell.row) * job.users + receivers));
  let scaled = decode(noiseBits, 23u, vec4f());
  let divided = narrow(scaled.fraction * inverse, scaled.exponent - direct.exponent);
  let noise = select(divided, narrow(scaled.fraction, scaled.exponent), noiseBits >= vec4u(SIGN_BIT));
  let isLive = isUser & (direct.fraction > vec4f()) & (noise < vec4f(DEAD_NOISE));
  bounds[row.bounds + offsetOf(NOISE, cell.part)] = select(vec4f(DEAD_NOISE), max(noise, vec4f(LEAST_NOISE)), isLive);
  bounds[row.bounds + offsetOf(MASK, cell.part)] = select(vec4f(), mask, isLive | (isUser & (exact > vec4u())));

  var selfBits = vec4u();
  if job.hearsItself == 1u {
    selfBits = select(vec4u(), uploaded((2u * job.count + cell.row) * job.users + receivers), isLive);
  }
  if job.paths == 0u {
    for (var m = 0u; m < job.users; m++) {
      let gain = gainsAt(cell.row, receivers * job.users + m);
      let sender = scales[firstUser + m];
      let other = narrow(
        gain.fraction * inverse * (sender.unit * scale.fraction),
        gain.exponent - direct.exponent + (sender.unitExponent + scale.exponent),
      );
      let coupling = select(other, bitcast<vec4f>(selfBits), receivers == vec4u(m));
      let counts = isLive & (coupling >= vec4f(LEAST_CROSS));
      cross[row.cross + offsetOf(m, cell.part)] = select(vec4f(), min(coupling, vec4f(MOST_CROSS)), counts);
    }
  } else {
    bounds[row.bounds + offsetOf(RECEIVER, cell.part)] = select(vec4f(LOG_OF_ZERO), -logOf(direct), isLive);
    if job.hearsItself == 1u {
      bounds[row.bounds + offsetOf(SELF, cell.part)] = logOf(decode(selfBits, 23u, vec4f()));
    }
    for (var four = cell.part; four < crossWidth(); four += job.quads) {
      cross[row.cross + offsetOf(0u, four)] = logOf(pathsAt(cell.row, min(usersOf(four), vec4u(job.paths - 1u))));
    }
  }
  if isSuspect {
    atomicStore(&findings[0], 1u);
  }
}
