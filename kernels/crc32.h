// CRC-32 by carry-less multiplication. Bytes are a polynomial over GF(2), and their CRC depends only on its remainder. So
// a run of any length can be folded into a short one with the same remainder, and a table sums that.
#pragma once
#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>

/** The bytes that are folded in one turn, and that are left at the end. */
enum { RESIDUE_BYTES = 256 };

/** x^(2048 + 32) and x^(2048 − 32) modulo ZIP's polynomial, bits reversed. They move the halves of 16 bytes one turn on. */
#define TURN _mm_set_epi64x(0x1322d1430, 0x11542778a)

/** The remainder of each byte, when it is followed by 0 to 3 more. */
static uint32_t REMAINDERS[4][256];

__attribute__((constructor)) static void tabulate_remainders(void) {
  for (uint32_t byte = 0; byte < 256; byte++) {
    uint32_t remainder = byte;
    for (int bit = 1; bit <= 32; bit++) {
      remainder = (remainder >> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
      if (bit % 8 == 0) REMAINDERS[bit / 8 - 1][byte] = remainder;
    }
  }
}

static uint32_t divide(uint32_t remainder, const uint8_t *bytes, size_t count) {
  for (uint32_t word; count >= 4; count -= 4, bytes += 4) {
    __builtin_memcpy(&word, bytes, 4);
    word ^= remainder;
    remainder = 0;
    for (int i = 0; i < 4; i++) remainder ^= REMAINDERS[3 - i][word >> 8 * i & 255];
  }
  while (count-- > 0) remainder = (remainder >> 8) ^ REMAINDERS[0][(remainder ^ *bytes++) & 255];
  return remainder;
}

/** Continues the CRC `previous` over more bytes. */
typedef uint32_t Crc32(const uint8_t *bytes, size_t count, uint32_t previous);

#define DEFINE_CRC32(name, features, Vector, multiply, turn)                                                           \
  __attribute__((target(features))) static uint32_t name(const uint8_t *bytes, size_t count, uint32_t previous) {      \
    if (count < RESIDUE_BYTES) return ~divide(~previous, bytes, count);                                                \
    Vector sum[RESIDUE_BYTES / sizeof(Vector)], next, by = turn;                                                       \
    __builtin_memcpy(sum, bytes, RESIDUE_BYTES);                                                                       \
    sum[0] ^= (Vector){(uint32_t)~previous};                                                                           \
    while (bytes += RESIDUE_BYTES, (count -= RESIDUE_BYTES) >= RESIDUE_BYTES) {                                        \
      for (size_t i = 0; i < RESIDUE_BYTES / sizeof(Vector); i++) {                                                    \
        __builtin_memcpy(&next, bytes + i * sizeof next, sizeof next);                                                 \
        sum[i] = multiply(sum[i], by, 0x00) ^ multiply(sum[i], by, 0x11) ^ next;                                       \
      }                                                                                                                \
    }                                                                                                                  \
    uint8_t residue[RESIDUE_BYTES];                                                                                    \
    __builtin_memcpy(residue, sum, RESIDUE_BYTES);                                                                     \
    return ~divide(divide(0, residue, RESIDUE_BYTES), bytes, count);                                                   \
  }

DEFINE_CRC32(crc32_128, "avx2,pclmul", __m128i, _mm_clmulepi64_si128, TURN)
DEFINE_CRC32(crc32_512, "avx512f,evex512,vpclmulqdq", __m512i, _mm512_clmulepi64_epi128, _mm512_broadcast_i32x4(TURN))
