// gains-buffer.wgsl for llvmpipe, which reads a texture several times faster than a buffer.

@group(0) @binding(1) var firstGains: texture_2d<f32>;
@group(0) @binding(2) var secondGains: texture_2d<f32>;

fn gainsAt(side: u32, offset: u32) -> vec4f {
  let texel = vec2u(offset % TEXTURE_WIDTH, offset / TEXTURE_WIDTH);
  if side == 0u {
    return textureLoad(firstGains, texel, 0);
  }
  return textureLoad(secondGains, texel, 0);
}
