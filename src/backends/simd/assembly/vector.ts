// Four float32 at a time. pmin and pmax are one instruction on x86, where min and max take eight.

export function least(a: v128, b: v128): v128 {
  return f32x4.pmin(a, b);
}

export function most(a: v128, b: v128): v128 {
  return f32x4.pmax(a, b);
}

export function clamp(value: v128, low: v128, high: v128): v128 {
  return least(most(value, low), high);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function div(a: v128, b: v128): v128 {
  return f32x4.div(a, b);
}

export function all(value: f32): v128 {
  return f32x4.splat(value);
}

export function choose(condition: v128, yes: v128, no: v128): v128 {
  return v128.bitselect(yes, no, condition);
}

// The four shuffles of a 4 by 4 transposition.

export function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

export function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** ln(1 + x) to float32 accuracy, also for tiny x: 1 + x = 2ᵉ(1 + f), and ln(1 + f) = 2 atanh(f / (2 + f)). */
export function log1p(x: v128): v128 {
  const one = all(1);
  const bits = add(one, x);
  const exponent = i32x4.shr_s(i32x4.sub(bits, all(f32(Math.SQRT1_2))), 23);
  const mantissa = i32x4.sub(bits, i32x4.shl(exponent, 23));
  const f = choose(i32x4.eq(exponent, all(0)), x, sub(mantissa, one));
  const t = div(f, add(all(2), f));
  const t2 = mul(t, t);
  const series = add(all(2), mul(t2, add(all(2.0 / 3), mul(t2, add(all(2.0 / 5), mul(t2, all(2.0 / 7)))))));
  return add(mul(f32x4.convert_i32x4_s(exponent), all(f32(Math.LN2))), mul(t, series));
}
