// The Node-API addon: the kernels and the checksum at each of x86's wider vectors, a test of which this CPU runs, and the
// few calls on the operating system that spare the kernels a trip through JavaScript.
#define NAPI_VERSION 8
#define _GNU_SOURCE
#include <cpuid.h>
#include <fcntl.h>
#include <node_api.h>
#include <sys/mman.h>
#include <unistd.h>

#include "crc32.h"
#include "threads.h"

Entry run_avx2, run_avx512;

/** The fastest that this CPU runs. */
static Crc32 *_Atomic best_crc32;

/** For replay.c. Continues `crc` over the bytes that it reads, and returns whether the file had them all. */
bool read_summed(int fd, double offset, void *into, size_t bytes, uint32_t *crc) {
  for (ssize_t done = 0, count; (size_t)done < bytes; done += count)
    if ((count = pread(fd, (char *)into + done, bytes - done, (off_t)offset + done)) <= 0) return false;
  *crc = best_crc32(into, bytes, *crc);
  return true;
}

static double number_of(napi_env env, napi_value value) {
  double number = 0;
  napi_get_value_double(env, value, &number);
  return number;
}

static napi_value value_of(napi_env env, double number) {
  napi_value value = NULL;
  napi_create_double(env, number, &value);
  return value;
}

static void *pointer_of(napi_env env, napi_value value) { return (void *)(uintptr_t)number_of(env, value); }

/**
 * (kernel, job, from, to, scratch), as in kernels.c. Pointers are addresses. Given a callback and a number of threads
 * too, it queues the run.
 */
static napi_value run(napi_env env, napi_callback_info info) {
  napi_value arg[7];
  size_t count = 7;
  void *entry;
  napi_get_cb_info(env, info, &count, arg, NULL, &entry);
  Run own = {.entry = (Entry *)entry, .kernel = (int)number_of(env, arg[0]), .job = pointer_of(env, arg[1]),
             .from = (int)number_of(env, arg[2]), .to = (int)number_of(env, arg[3]), .scratch = pointer_of(env, arg[4])};
  if (count > 5) queue_run(env, &own, arg[5], (int)number_of(env, arg[6]));
  else run_here(&own);
  return NULL;
}

/** (view, bytes) returns the address of a typed array, and asks for huge pages for that many bytes from there. */
static napi_value attach(napi_env env, napi_callback_info info) {
  napi_value arg[2];
  size_t count = 2;
  void *data;
  napi_get_cb_info(env, info, &count, arg, NULL, NULL);
  if (napi_get_typedarray_info(env, arg[0], NULL, NULL, &data, NULL, NULL) != napi_ok) return NULL;
#ifdef __linux__
  // The first touch of 2 MiB then takes one page fault, and not 512.
  if (count > 1) madvise(data, (size_t)number_of(env, arg[1]), MADV_HUGEPAGE);
#endif
  return value_of(env, (double)(uintptr_t)data);
}

/** (bytes, previous), as zlib's. */
static napi_value crc32(napi_env env, napi_callback_info info) {
  napi_value arg[2];
  size_t count = 2, length = 0;
  void *sum, *bytes = NULL;
  napi_get_cb_info(env, info, &count, arg, NULL, &sum);
  napi_get_typedarray_info(env, arg[0], NULL, &length, &bytes, NULL, NULL);
  return value_of(env, ((Crc32 *)sum)(bytes, length, (uint32_t)number_of(env, arg[1])));
}

#ifdef __linux__
/** (fd, from, to) allocates the disk's blocks for those bytes of a file, where it can. */
static napi_value allocate(napi_env env, napi_callback_info info) {
  napi_value arg[3];
  size_t count = 3;
  napi_get_cb_info(env, info, &count, arg, NULL, NULL);
  off_t from = (off_t)number_of(env, arg[1]), to = (off_t)number_of(env, arg[2]);
  fallocate((int)number_of(env, arg[0]), 0, from, to - from);
  return NULL;
}
#endif

static void export_function(napi_env env, napi_value exports, const char *name, napi_callback callback, void *data) {
  napi_value function;
  if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, data, &function) == napi_ok)
    napi_set_named_property(env, exports, name, function);
}

static bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/** Exports the functions whose instructions the CPU has, if the operating system saves their registers. */
NAPI_MODULE_INIT() {
  export_function(env, exports, "attach", attach, NULL);
#ifdef __linux__
  export_function(env, exports, "allocate", allocate, NULL);
#endif
  unsigned a, b, c, d, saved;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !has_all(c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C | bit_PCLMUL))
    return exports;
  __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return exports;
  enum { YMM_STATE = 0x06, ZMM_STATE = 0xe6 };
  if (!has_all(saved, YMM_STATE) || !has_all(b, bit_AVX2 | bit_BMI | bit_BMI2)) return exports;
  bool has_avx512 =
      has_all(saved, ZMM_STATE) && has_all(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL | bit_AVX512CD);
  best_crc32 = has_avx512 && has_all(c, bit_VPCLMULQDQ) ? crc32_512 : crc32_128;
  export_function(env, exports, "avx2", run, (void *)run_avx2);
  export_function(env, exports, "avx2Crc32", crc32, (void *)crc32_128);
  if (!has_avx512) return exports;
  export_function(env, exports, "avx512", run, (void *)run_avx512);
  export_function(env, exports, "avx512Crc32", crc32, (void *)best_crc32);
  return exports;
}
