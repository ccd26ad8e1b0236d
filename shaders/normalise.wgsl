// Divides uploaded gains and noise by the direct gains, and turns them into rows. An item is a quad of receivers.
//
// The upload has job.count rows, from row job.place of the chunk on: gains [rows,N,N], then noise and masks [rows,N].
// The host has scaled noise and masks. A negative noise marks a receiver whose gains it has normalised as well.
// Exponents are added as integers, so that nothing overflows and no denormal is flushed, whatever the units.

struct Scales {
  // The user's unit, and gap · rateScale / unit, each as a fraction from 1 to 2 and a power of two.
  unit: f32,
  unitExponent: f32,
  scale: f32,
  scaleExponent: f32,
  exact: f32,
}

@group(0) @binding(1) var<storage> upload: array<u32>;
@group(0) @binding(2) var<storage> scales: array<Scales>;
@group(0) @binding(3) var<storage, read_write> cross: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> bounds: array<vec4f>;
// The first word becomes 1 if a gain is negative or not finite.
@group(0) @binding(5) var<storage, read_write> findings: array<atomic<u32>>;

const INFINITY_BITS = 0x7f800000u;
const SIGN_BIT = 0x80000000u;

// fraction · 2^exponent.
struct Wide {
  fraction: vec4f,
  exponent: vec4i,
}

fn uploaded(at: vec4u) -> vec4u {
  return vec4u(upload[at.x], upload[at.y], upload[at.z], upload[at.w]);
}

// The magnitude of a float, with a whole number below 2^24 as its fraction.
fn widen(bits: vec4u) -> Wide {
  let exponent = (bits >> vec4u(23u)) & vec4u(0xffu);
  let fraction = (bits & vec4u(0x7fffffu)) | select(vec4u(), vec4u(0x800000u), exponent > vec4u());
  return Wide(vec4f(fraction), vec4i(max(exponent, vec4u(1u))) - 150);
}

// For a fraction from 2^-24 to 2^26. A result that the clamp changes is beyond the bounds on normalised values.
fn narrow(fraction: vec4f, exponent: vec4i) -> vec4f {
  return fraction * bitcast<vec4f>(vec4u(clamp(exponent, vec4i(-126), vec4i(100)) + 127) << vec4u(23u));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = cellOf(job.firstItem + id.x, job.quads);
  if (job.firstItem + id.x >= job.endItem) | (cell.row >= job.count) {
    return;
  }
  let row = job.place + cell.row;
  let firstUser = row / job.tones * job.users;
  let isUser = usersOf(cell.part) < vec4u(job.users);
  let receivers = min(usersOf(cell.part), vec4u(job.users - 1u));
  let inUpload = cell.row * job.users + receivers;
  let noiseBits = uploaded(job.count * job.users * job.users + inUpload);
  let mask = bitcast<vec4f>(uploaded(job.count * job.users * (job.users + 1u) + inUpload));
  let isRaw = noiseBits < vec4u(SIGN_BIT);

  var scale: Wide;
  var exact: vec4f;
  for (var i = 0u; i < QUAD; i++) {
    let own = scales[firstUser + receivers[i]];
    scale.fraction[i] = own.scale;
    scale.exponent[i] = i32(own.scaleExponent);
    exact[i] = own.exact;
  }

  let direct = widen(uploaded(inUpload * job.users + receivers));
  let inverse = 1.0 / max(direct.fraction, vec4f(1.0));
  let scaled = widen(noiseBits);
  let noise = narrow(scaled.fraction * inverse, scaled.exponent - direct.exponent);
  let isLive = isUser & (direct.fraction > vec4f()) & (noise < vec4f(DEAD_NOISE));
  let at = boundsRow(row);
  bounds[at + offsetOf(NOISE, cell.part)] = select(vec4f(DEAD_NOISE), max(noise, vec4f(LEAST_NOISE)), isLive);
  bounds[at + offsetOf(MASK, cell.part)] = select(vec4f(), mask, isLive | (isUser & (exact > vec4f())));

  var highestBits = vec4u();
  for (var m = 0u; m < job.users; m++) {
    let bits = uploaded(inUpload * job.users + m);
    highestBits = max(highestBits, bits);
    let gain = widen(bits);
    let sender = scales[firstUser + m];
    let coupling = narrow(
      gain.fraction * inverse * select(vec4f(1.0), sender.unit * scale.fraction, isRaw),
      gain.exponent - direct.exponent + select(vec4i(), i32(sender.unitExponent) + scale.exponent, isRaw),
    );
    let counts = isLive & (receivers != vec4u(m)) & (coupling >= vec4f(LEAST_CROSS));
    cross[crossRow(row - job.firstRow) + offsetOf(m, cell.part)] = select(vec4f(), min(coupling, vec4f(MOST_CROSS)), counts);
  }
  if any(highestBits >= vec4u(INFINITY_BITS)) {
    atomicStore(&findings[0], 1u);
  }
}
