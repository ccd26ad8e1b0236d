// A Node-API addon that tells AddressSanitizer which bytes of a buffer may be touched.
#define NAPI_VERSION 8
#include <node_api.h>

void __asan_poison_memory_region(const volatile void *address, size_t bytes);
void __asan_unpoison_memory_region(const volatile void *address, size_t bytes);

/** (bytes, isPoisoned) */
static napi_value mark(napi_env env, napi_callback_info info) {
  napi_value arg[2];
  size_t count = 2, length;
  void *data;
  bool is_poisoned;
  napi_get_cb_info(env, info, &count, arg, NULL, NULL);
  napi_get_typedarray_info(env, arg[0], NULL, &length, &data, NULL, NULL);
  napi_get_value_bool(env, arg[1], &is_poisoned);
  (is_poisoned ? __asan_poison_memory_region : __asan_unpoison_memory_region)(data, length);
  return NULL;
}

NAPI_MODULE_INIT() {
  napi_value function;
  napi_create_function(env, "mark", NAPI_AUTO_LENGTH, mark, NULL, &function);
  napi_set_named_property(env, exports, "mark", function);
  return exports;
}
