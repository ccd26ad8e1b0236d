// WGSL has no log1p, and its log may lose all relative accuracy near 1. There this sums the series of 2 atanh.
fn log1p(x: vec4f) -> vec4f {
  let z = x / (2.0 + x);
  let q = z * z;
  let series = z * (2.0 + q * (2.0 / 3.0 + q * (2.0 / 5.0 + q * (2.0 / 7.0 + q * (2.0 / 9.0 + q * (2.0 / 11.0))))));
  return select(log(1.0 + x), series, x < vec4f(0.75));
}
