// Most of the work of a CRC-32, by carry-less multiplication. Bytes are a polynomial over GF(2), and their CRC depends
// only on its remainder. So a run of any length can be folded into a short one with the same remainder, and zlib sums that.
#pragma once
#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>

/** The bytes that are folded in one turn, and that are left at the end. */
enum { RESIDUE_BYTES = 256 };

/** x^(2048 + 32) and x^(2048 − 32) modulo ZIP's polynomial, bits reversed. They move the halves of 16 bytes one turn on. */
#define TURN _mm_set_epi64x(0x1322d1430, 0x11542778a)

/** Folds `turns` · RESIDUE_BYTES bytes, one turn or more, that follow those whose CRC is `previous`. */
typedef void Fold(const uint8_t *bytes, size_t turns, uint32_t previous, uint8_t *residue);

#define DEFINE_FOLD(name, features, Vector, multiply, turn)                                                            \
  __attribute__((target(features))) static void name(const uint8_t *bytes, size_t turns, uint32_t previous,            \
                                                     uint8_t *residue) {                                               \
    Vector sum[RESIDUE_BYTES / sizeof(Vector)], next, by = turn;                                                       \
    __builtin_memcpy(sum, bytes, RESIDUE_BYTES);                                                                       \
    sum[0] ^= (Vector){(uint32_t)~previous};                                                                           \
    while (--turns > 0) {                                                                                              \
      bytes += RESIDUE_BYTES;                                                                                          \
      for (size_t i = 0; i < RESIDUE_BYTES / sizeof(Vector); i++) {                                                    \
        __builtin_memcpy(&next, bytes + i * sizeof next, sizeof next);                                                 \
        sum[i] = multiply(sum[i], by, 0x00) ^ multiply(sum[i], by, 0x11) ^ next;                                       \
      }                                                                                                                \
    }                                                                                                                  \
    __builtin_memcpy(residue, sum, RESIDUE_BYTES);                                                                     \
  }

DEFINE_FOLD(fold_128, "avx2,pclmul", __m128i, _mm_clmulepi64_si128, TURN)
DEFINE_FOLD(fold_512, "avx512f,evex512,vpclmulqdq", __m512i, _mm512_clmulepi64_epi128, _mm512_broadcast_i32x4(TURN))
