// The Node-API addon: the kernels and the checksum at each of x86's wider vectors, and a test of which this CPU runs.
#define NAPI_VERSION 8
#include <cpuid.h>
#include <node_api.h>

#include "fold-crc.h"

typedef void Entry(int kernel, void *job, int from, int to, void *scratch);
Entry run_avx2, run_avx512;

static double number_of(napi_env env, napi_value value) {
  double number = 0;
  napi_get_value_double(env, value, &number);
  return number;
}

static void *pointer_of(napi_env env, napi_value value) { return (void *)(uintptr_t)number_of(env, value); }

/** (kernel, job, from, to, scratch), as in kernels.c. Pointers are addresses. */
static napi_value run(napi_env env, napi_callback_info info) {
  napi_value arg[5];
  size_t count = 5;
  void *entry;
  napi_get_cb_info(env, info, &count, arg, NULL, &entry);
  ((Entry *)entry)((int)number_of(env, arg[0]), pointer_of(env, arg[1]), (int)number_of(env, arg[2]),
                   (int)number_of(env, arg[3]), pointer_of(env, arg[4]));
  return NULL;
}

#ifdef __linux__
int madvise(void *address, size_t bytes, int advice);
enum { HUGE_PAGES = 14 };
#endif

/** (view, reservedBytes) returns the address of a view of memory that never moves, and asks for huge pages there. */
static napi_value attach(napi_env env, napi_callback_info info) {
  napi_value arg[2], address = NULL;
  size_t count = 2;
  void *data;
  napi_get_cb_info(env, info, &count, arg, NULL, NULL);
  if (napi_get_typedarray_info(env, arg[0], NULL, NULL, &data, NULL, NULL) != napi_ok) return NULL;
#ifdef __linux__
  // The first touch of 2 MiB then takes one page fault, and not 512.
  madvise(data, (size_t)number_of(env, arg[1]), HUGE_PAGES);
#endif
  napi_create_double(env, (double)(uintptr_t)data, &address);
  return address;
}

/** (bytes, previous, residue) folds as many whole turns as there are, and returns how many bytes those have. */
static napi_value fold_crc(napi_env env, napi_callback_info info) {
  napi_value arg[3], folded = NULL;
  size_t count = 3, length = 0, room = 0;
  void *fold, *bytes, *residue;
  napi_get_cb_info(env, info, &count, arg, NULL, &fold);
  napi_get_typedarray_info(env, arg[0], NULL, &length, &bytes, NULL, NULL);
  napi_get_typedarray_info(env, arg[2], NULL, &room, &residue, NULL, NULL);
  size_t turns = room == RESIDUE_BYTES ? length / RESIDUE_BYTES : 0;
  if (turns > 0) ((Fold *)fold)(bytes, turns, (uint32_t)number_of(env, arg[1]), residue);
  napi_create_double(env, (double)(turns * RESIDUE_BYTES), &folded);
  return folded;
}

static void export_function(napi_env env, napi_value exports, const char *name, napi_callback callback, void *data) {
  napi_value function;
  if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, data, &function) == napi_ok)
    napi_set_named_property(env, exports, name, function);
}

static bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/** Exports the functions whose instructions the CPU has, if the operating system saves their registers. */
NAPI_MODULE_INIT() {
  export_function(env, exports, "attach", attach, NULL);
  unsigned a, b, c, d, saved;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !has_all(c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C | bit_PCLMUL))
    return exports;
  __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return exports;
  enum { YMM_STATE = 0x06, ZMM_STATE = 0xe6 };
  if (!has_all(saved, YMM_STATE) || !has_all(b, bit_AVX2 | bit_BMI | bit_BMI2)) return exports;
  export_function(env, exports, "avx2", run, (void *)run_avx2);
  export_function(env, exports, "avx2Fold", fold_crc, (void *)fold_128);
  if (!has_all(saved, ZMM_STATE) || !has_all(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL | bit_AVX512CD))
    return exports;
  export_function(env, exports, "avx512", run, (void *)run_avx512);
  export_function(env, exports, "avx512Fold", fold_crc, (void *)(has_all(c, bit_VPCLMULQDQ) ? fold_512 : fold_128));
  return exports;
}
