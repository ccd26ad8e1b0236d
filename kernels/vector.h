// Vectors of one cache line. The compiler cuts them into as many registers as the target needs: one for AVX-512, two for
// AVX2 and four for WebAssembly. Every operation is exactly rounded and none is fused, so all widths give the same bits.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>
#endif

#define INLINE static inline __attribute__((always_inline))
/** For a function that is rare or is one of several variants. WebAssembly then compiles it only if it runs. */
#define APART static __attribute__((noinline))
#define UNROLLED _Pragma("clang loop unroll(full)")
#define INFINITE __builtin_inff()

enum { FLOATS = 16, DOUBLES = 8 };

typedef float Floats __attribute__((vector_size(64)));
typedef int32_t Ints __attribute__((vector_size(64)));
typedef double Doubles __attribute__((vector_size(64)));
typedef int64_t Longs __attribute__((vector_size(64)));
typedef float Octet __attribute__((vector_size(32)));

/** All ones in the elements where a condition holds. */
typedef Ints Mask;

static const Ints ELEMENT = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
static const Floats ZERO = {0};

INLINE Floats all(float value) { return value - ZERO; }
INLINE Floats pick(Mask where, Floats yes, Floats no) { return (Floats)((where & (Ints)yes) | (~where & (Ints)no)); }
INLINE Floats only(Mask where, Floats value) { return (Floats)(where & (Ints)value); }
INLINE Ints pick_ints(Mask where, Ints yes, Ints no) { return (where & yes) | (~where & no); }
INLINE void set(Mask where, Floats *place, Floats value) { *place = pick(where, value, *place); }
#if defined(__AVX512F__)
// The same as below, of which the compiler often makes a comparison and a blend that take three times as long.
INLINE Floats least(Floats a, Floats b) { return _mm512_min_ps(b, a); }
INLINE Floats most(Floats a, Floats b) { return _mm512_max_ps(b, a); }
#else
INLINE Floats least(Floats a, Floats b) { return pick(b < a, b, a); }
INLINE Floats most(Floats a, Floats b) { return pick(a < b, b, a); }
#endif
INLINE Floats clamp(Floats value, Floats low, Floats high) { return least(most(value, low), high); }
INLINE Floats magnitude(Floats value) { return __builtin_elementwise_abs(value); }
INLINE Floats root(Floats value) { return __builtin_elementwise_sqrt(value); }
INLINE int lesser(int a, int b) { return a < b ? a : b; }

/** One register's worth of floats. */
#if defined(__AVX512F__)
typedef Floats Part;
#define any_in_part(where) (_mm512_test_epi32_mask((__m512i)(where), (__m512i)(where)) != 0)
#elif defined(__AVX2__)
typedef Octet Part;
#define any_in_part(where) (_mm256_movemask_ps((__m256)(where)) != 0)
#else
typedef float Part __attribute__((vector_size(16)));
#define any_in_part(where) wasm_v128_any_true((v128_t)(where))
#endif

/** A hot loop takes this many parts of a vector at a time. With more, 16 registers would not hold its variables. */
enum { PARTS = sizeof(Floats) / sizeof(Part), PARTS_AT_ONCE = PARTS > 2 ? 2 : PARTS };
#define PART(vector, i) (((Part *)&(vector))[i])
/** Moves a pointer to vectors, or to a struct of them, so that their part i is their part 0. */
#define FROM_PART(pointer, i) ((void *)&PART(*(pointer), i))

typedef int32_t PartMask __attribute__((vector_size(sizeof(Part))));

INLINE bool any(Mask where) {
  PartMask *part = (PartMask *)&where;
  UNROLLED for (int i = 1; i < PARTS; i++) part[0] |= part[i];
  return any_in_part(part[0]);
}

/** Hides a comparison from the compiler, which packs two that meet into bits. WebAssembly is slow at that. */
INLINE Mask unpacked(Mask where) {
#if defined(__wasm_simd128__)
  UNROLLED for (int i = 0; i < PARTS; i++) __asm__("" : "+r"(((v128_t *)&where)[i]));
#endif
  return where;
}

INLINE void set_part(PartMask where, Part *place, Part value) {
  *place = (Part)((where & (PartMask)value) | (~where & (PartMask)*place));
}

#define SWAPPED(v, bit)                                                                                                \
  __builtin_shufflevector(v, v, 0 ^ bit, 1 ^ bit, 2 ^ bit, 3 ^ bit, 4 ^ bit, 5 ^ bit, 6 ^ bit, 7 ^ bit, 8 ^ bit,       \
                          9 ^ bit, 10 ^ bit, 11 ^ bit, 12 ^ bit, 13 ^ bit, 14 ^ bit, 15 ^ bit)

/** Element i takes the value of element i XOR `twist`. */
INLINE Floats twisted(Floats v, int twist) {
#if defined(__AVX512F__)
  return _mm512_permutexvar_ps((__m512i)(ELEMENT ^ twist), v);
#elif defined(__AVX2__)
  union { Floats whole; __m256 part[2]; } u = {v}, out;
  __m256i order = (__m256i)(__builtin_shufflevector(ELEMENT, ELEMENT, 0, 1, 2, 3, 4, 5, 6, 7) ^ twist);
  for (int i = 0; i < 2; i++) out.part[i] = _mm256_permutevar8x32_ps(u.part[i ^ (twist >> 3)], order);
  return out.whole;
#else
  union { Floats whole; v128_t part[4]; } u = {v}, out;
  v128_t bytes = wasm_i8x16_const(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  v128_t order = bytes ^ wasm_i8x16_splat((int8_t)(4 * (twist & 3)));
  UNROLLED for (int i = 0; i < 4; i++) out.part[i] = wasm_i8x16_swizzle(u.part[i ^ (twist >> 2)], order);
  return out.whole;
#endif
}

INLINE Floats gather(const float *values, Ints index) {
  Floats out;
  UNROLLED for (int i = 0; i < FLOATS; i++) out[i] = values[index[i]];
  return out;
}

/**
 * ln(1 + x/y) to float32 accuracy, also for tiny x, with one division. z = 2ᵉy is within a factor of 1.5 of y + x, and
 * ln((y + x) / z) = 2 atanh((y + x − z) / (y + x + z)).
 */
INLINE Floats log_1p_ratio(Floats x, Floats y) {
  Ints exponent = ((Ints)(y + x) - (Ints)y + (1 << 22)) >> 23;
  Floats z = (Floats)((Ints)y + (exponent * (1 << 23)));
  Floats t = (x + (y - z)) / ((y + x) + z), t2 = t * t;
  Floats series = 2.0f + t2 * (2.0f / 3 + t2 * (2.0f / 5 + t2 * (2.0f / 7)));
  return __builtin_convertvector(exponent, Floats) * 0.69314718f + t * series;
}

// The host's float64 arrays keep users side by side. A load may read up to a vector beyond the end of an array.

static const Longs DOUBLE_ELEMENT = {0, 1, 2, 3, 4, 5, 6, 7};
static const Doubles DOUBLE_ZERO = {0};

INLINE Doubles all_doubles(double value) { return value - DOUBLE_ZERO; }
INLINE Doubles pick_doubles(Longs where, Doubles yes, Doubles no) {
  return (Doubles)((where & (Longs)yes) | (~where & (Longs)no));
}
INLINE Doubles only_doubles(Longs where, Doubles value) { return (Doubles)(where & (Longs)value); }
INLINE Doubles least_doubles(Doubles a, Doubles b) { return pick_doubles(b < a, b, a); }
INLINE Doubles most_doubles(Doubles a, Doubles b) { return pick_doubles(a < b, b, a); }
INLINE bool any_longs(Longs where) { return any((Mask)where); }

/** The first `count` elements, for a count of 0 or more. */
INLINE Longs first_doubles(int count) {
  static const int64_t ONES_THEN_ZEROS[2 * DOUBLES] = {-1, -1, -1, -1, -1, -1, -1, -1};
  Longs out;
  __builtin_memcpy(&out, ONES_THEN_ZEROS + DOUBLES - lesser(count, DOUBLES), sizeof out);
  return out;
}

INLINE Doubles load_doubles(const double *from) {
  Doubles out;
  __builtin_memcpy(&out, from, sizeof out);
  return out;
}

#if defined(__wasm_simd128__)
// The compiler would convert these one number at a time.
INLINE Doubles load_widened(const float *from) {
  union { Doubles whole; v128_t part[4]; } out;
  UNROLLED for (int i = 0; i < 4; i++) out.part[i] = wasm_f64x2_promote_low_f32x4(wasm_v128_load64_zero(from + 2 * i));
  return out.whole;
}

INLINE Octet narrowed(Doubles value) {
  union { Doubles whole; v128_t part[4]; } u = {value};
  union { Octet whole; v128_t part[2]; } out;
  UNROLLED for (int i = 0; i < 4; i++) {
    u.part[i] = wasm_f32x4_demote_f64x2_zero(u.part[i]);
    __asm__("" : "+r"(u.part[i]));
  }
  UNROLLED for (int i = 0; i < 2; i++) out.part[i] = wasm_i64x2_shuffle(u.part[2 * i], u.part[2 * i + 1], 0, 2);
  return out.whole;
}
#else
INLINE Doubles load_widened(const float *from) {
  Octet narrow;
  __builtin_memcpy(&narrow, from, sizeof narrow);
  return __builtin_convertvector(narrow, Doubles);
}

INLINE Octet narrowed(Doubles value) { return __builtin_convertvector(value, Octet); }
#endif

/** Stores the first `count` elements, or all if there are fewer. */
INLINE void store_doubles(double *to, Doubles value, int count) {
  if (count >= DOUBLES) {
    __builtin_memcpy(to, &value, sizeof value);
    return;
  }
#if defined(__AVX512F__)
  _mm512_mask_storeu_pd(to, (__mmask8)((1 << count) - 1), value);
#else
  UNROLLED for (int i = 0; i < DOUBLES - 1; i++)
    if (i < count) to[i] = value[i];
#endif
}

INLINE void transpose_doubles(Doubles v[DOUBLES]) {
  for (int i = 0; i < DOUBLES; i += 2) {
    Doubles even = __builtin_shufflevector(v[i], v[i + 1], 0, 8, 2, 10, 4, 12, 6, 14);
    v[i + 1] = __builtin_shufflevector(v[i], v[i + 1], 1, 9, 3, 11, 5, 13, 7, 15);
    v[i] = even;
  }
  for (int pair = 0; pair < 4; pair++) {
    int i = pair + (pair & 2);
    Doubles low = __builtin_shufflevector(v[i], v[i + 2], 0, 1, 8, 9, 4, 5, 12, 13);
    v[i + 2] = __builtin_shufflevector(v[i], v[i + 2], 2, 3, 10, 11, 6, 7, 14, 15);
    v[i] = low;
  }
  for (int i = 0; i < 4; i++) {
    Doubles low = __builtin_shufflevector(v[i], v[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
    v[i + 4] = __builtin_shufflevector(v[i], v[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
    v[i] = low;
  }
}
