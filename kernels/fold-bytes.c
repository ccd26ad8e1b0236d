// Most of the work of a CRC-32 for WebAssembly, which has no carry-less multiplication. ZIP's polynomial divides
// x³⁰⁰ + x¹⁵⁵ + x¹¹⁷ + x⁸⁹ + 1, and so its 128th power. Dividing by that, the method known as Chorba, takes four XORs
// for every 16 bytes, and leaves 300 · 16 bytes with the same CRC.
#if defined(__wasm__)
#include "vector.h"

enum { LAP = 300 };

/**
 * Folds `laps` · LAP vectors, which follow the bytes whose CRC is `previous`, into the first half of `ring`. That has
 * the last LAP vectors of the quotient twice over, so that no index wraps around.
 */
void fold_bytes(const uint8_t *bytes, int laps, uint32_t previous, v128_t ring[2 * LAP]) {
  __builtin_memset(ring, 0, 2 * LAP * sizeof *ring);
  ring[0] = wasm_u32x4_make(~previous, 0, 0, 0);
  while (laps-- > 0) {
    v128_t is_quotient = wasm_i32x4_splat(laps > 0 ? -1 : 0);
    for (v128_t *at = ring; at < ring + LAP; at += 4, bytes += 4 * sizeof *at) {
      UNROLLED for (int i = 0; i < 4; i++) {
        at[i] ^= wasm_v128_load((const v128_t *)bytes + i) ^ at[i + 89] ^ at[i + 117] ^ at[i + 155];
        at[i + LAP] = at[i] & is_quotient;
      }
    }
  }
}
#endif
