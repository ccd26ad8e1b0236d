fn isUnlike(a: vec4f, b: vec4f) -> vec4<bool> {
  return (a > UNLIKE * b) | (b > UNLIKE * a);
}
