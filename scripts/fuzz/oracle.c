// Tries every run of each program natively and prints what happens. A run is a sequence of choices;
// they are counted through like an odometer. The sanitizers' reports are caught and end only the
// run, so that one process serves for all programs.

#include <setjmp.h>
#include <stdio.h>

enum { MOST_RUNS = 3000, MOST_CHOICES = 600, PROBES = 1000, LINES = 2000, KEPT = 24, SLOTS = 8192 };

struct object { void *address; size_t size; };
struct program { int (*main)(void); struct object *state; };
struct probe { int count; long long least, greatest, values[KEPT]; };

static jmp_buf run_end;
static unsigned choices[MOST_CHOICES], limits[MOST_CHOICES];
static int made, replayed, marks, cut_short;
static struct program *current;
static struct probe probes[PROBES];
static char failed[LINES];
static unsigned long long seen[SLOTS];

// Line 0 stands for a fault whose line is not known.
static void fail_at(unsigned line) { failed[line] = 1; longjmp(run_end, 1); }
static void __VERIFIER_assume(int holds) { if (!holds) longjmp(run_end, 1); }

static unsigned pick(unsigned limit) {
  if (made == MOST_CHOICES) cut_short = 1, longjmp(run_end, 1);
  if (made >= replayed) choices[made] = 0;
  limits[made] = limit;
  return choices[made++];
}

static void PROBE(int id, long long value) {
  struct probe *p = &probes[id];
  if (!p->count || value < p->least) p->least = value;
  if (!p->count || value > p->greatest) p->greatest = value;
  for (int i = 0; i < p->count; i++) if (p->values[i] == value) return;
  if (p->count < KEPT) p->values[p->count++] = value;
}

// Records an integer that is ordered as the floats are, with NaN above them all.
static void PROBE_FLOAT(int id, double value) {
  union { double real; long long word; } both = {fabs(value)};
  PROBE(id, value != value ? __LONG_LONG_MAX__ : value < 0 ? -both.word : both.word);
}

// Ends a run at a state from which other runs go on.
static void MARK(int id) {
  if (made < replayed) return;
  unsigned long long hash = (id + 1) * 0xc2b2ae3d27d4eb4f;
  for (struct object *o = current->state; o->address; o++) {
    for (size_t i = 0; i < o->size; i++) {
      hash = (hash ^ hash >> 29 ^ ((unsigned char *)o->address)[i]) * 0x9e3779b97f4a7c15;
    }
  }
  unsigned slot = hash >> 51;
  for (; seen[slot]; slot = (slot + 1) % SLOTS) if (seen[slot] == hash) longjmp(run_end, 1);
  seen[slot] = hash;
  if (++marks == SLOTS / 2) cut_short = 1, longjmp(run_end, 1);
}

struct location { const char *file; unsigned line, column; };
#define UNDEFINED(kind) \
  void __wrap___ubsan_handle_##kind##_abort(struct location *at) { fail_at(at->line); }
#define INVALID(access) void __wrap___asan_report_##access(void) { fail_at(0); }

#if __has_feature(address_sanitizer)
int __sanitizer_get_ownership(const volatile void *);
void *__asan_region_is_poisoned(void *, size_t);
const char *__asan_default_options(void) { return "detect_leaks=0"; }
static void *owned(void *p) { if (p && !__sanitizer_get_ownership(p)) fail_at(0); return p; }
static void *valid(void *p, size_t n) { if (__asan_region_is_poisoned(p, n)) fail_at(0); return p; }
static void *resized(void *p, size_t n) { owned(p); return pick(2) ? 0 : realloc(p, n); }
static void *set(void *p, int byte, size_t n) { return memset(valid(p, n), byte, n); }
#define malloc(n) (pick(2) ? 0 : malloc(n))
#define calloc(m, n) (pick(2) ? 0 : calloc(m, n))
#define realloc resized
#define free(p) free(owned(p))
#define memset set
#endif

static void try_every_run(struct program *program) {
  static char initial[4096];
  static int runs;
  current = program;
  char *at = initial;
  for (struct object *o = program->state; o->address; at += o++->size) memcpy(at, o->address, o->size);
  memset(probes, 0, sizeof probes), memset(failed, 0, sizeof failed), memset(seen, 0, sizeof seen);
  for (runs = replayed = cut_short = marks = 0; !cut_short; cut_short |= ++runs == MOST_RUNS) {
    at = initial;
    for (struct object *o = program->state; o->address; at += o++->size) memcpy(o->address, at, o->size);
    made = 0;
    if (!setjmp(run_end)) program->main();
    while (made > 0 && ++choices[made - 1] == limits[made - 1]) made--;
    if (!(replayed = made)) break;
  }
  printf("program %s\n", cut_short ? "cut" : "complete");
  for (int line = 0; line < LINES; line++) if (failed[line]) printf("fails %d\n", line);
  for (struct probe *p = probes; p < probes + PROBES; p++) {
    if (!p->count) continue;
    printf("probe %d %d %lld %lld", (int)(p - probes), p->count < KEPT, p->least, p->greatest);
    for (int i = 0; i < p->count; i++) printf(" %lld", p->values[i]);
    printf("\n");
  }
}
