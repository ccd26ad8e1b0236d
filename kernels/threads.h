// The addon's threads. Runs of a kernel wait in a queue, and a thread takes one after another until none is left. So it
// stays on its core, where a thread for each run would often start on a core that is already busy.
#pragma once
#include <node_api.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

typedef void Entry(int kernel, void *job, int from, int to, void *scratch);

/** Node's main thread has one, and so has each worker. */
typedef struct {
  struct Run *first;
  int threads;
} Queue;

typedef struct Run {
  Entry *entry;
  int kernel, from, to;
  void *job, *scratch;
  Queue *queue;
  struct Run *next;
  napi_threadsafe_function on_end;
  /** Whether it is over, and whether `thread` ended with it. */
  bool is_over, was_last;
  pthread_t thread;
} Run;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t run_is_over = PTHREAD_COND_INITIALIZER;

static void run_here(const Run *run) { run->entry(run->kernel, run->job, run->from, run->to, run->scratch); }

static void report(const Run *run) {
  if (napi_call_threadsafe_function(run->on_end, NULL, napi_tsfn_nonblocking) == napi_ok)
    napi_release_threadsafe_function(run->on_end, napi_tsfn_release);
}

static void *serve(void *first) {
  Queue *queue = ((Run *)first)->queue;
  for (Run *run = first, *next; run; run = next) {
    run_here(run);
    report(run);
    pthread_mutex_lock(&lock);
    if ((next = queue->first)) queue->first = next->next;
    else queue->threads--;
    run->thread = pthread_self();
    run->was_last = !next;
    run->is_over = true;
    pthread_cond_broadcast(&run_is_over);
    pthread_mutex_unlock(&lock);
  }
  return NULL;
}

/** Node also calls this before it frees the memory of a worker that was terminated, so it waits for the kernel. */
static void end_run(napi_env env, void *data, void *hint) {
  (void)env, (void)hint;
  Run *run = data;
  pthread_mutex_lock(&lock);
  while (!run->is_over) pthread_cond_wait(&run_is_over, &lock);
  pthread_mutex_unlock(&lock);
  if (run->was_last) pthread_join(run->thread, NULL);
  free(run);
}

static void free_queue(napi_env env, void *queue, void *hint) { (void)env, (void)hint, free(queue); }

static Queue *queue_of(napi_env env) {
  void *queue = NULL;
  napi_get_instance_data(env, &queue);
  if (!queue && (queue = calloc(1, sizeof(Queue)))) napi_set_instance_data(env, queue, free_queue, NULL);
  return queue;
}

/** Has one of at most `threads` threads do a run and then call `on_end`. If the system allows none, this one does. */
static void queue_run(napi_env env, const Run *wanted, napi_value on_end, int threads) {
  napi_value name;
  Queue *queue = queue_of(env);
  Run *run = malloc(sizeof *run);
  if (run) *run = *wanted, run->queue = queue;
  if (!queue || !run || napi_create_string_utf8(env, "fipdb", NAPI_AUTO_LENGTH, &name) != napi_ok ||
      napi_create_threadsafe_function(env, on_end, NULL, name, 0, 1, run, end_run, NULL, NULL, &run->on_end) != napi_ok) {
    free(run);
    napi_throw_error(env, NULL, "The kernels could not be started.");
    return;
  }
  pthread_t thread;
  pthread_mutex_lock(&lock);
  if (queue->threads < threads && pthread_create(&thread, NULL, serve, run) == 0) queue->threads++;
  else if (queue->threads == 0) run_here(run), report(run), run->is_over = true;
  else {
    Run **last = &queue->first;
    while (*last) last = &(*last)->next;
    *last = run;
  }
  pthread_mutex_unlock(&lock);
}
