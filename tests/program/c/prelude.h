/* The start of every file here. A function `EXPECTED__what` is one case, where EXPECTED is `ok`,
   `unsupported` or the kind of check that fails on its last line. Inputs are zero. */
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <limits.h>
void __assert_fail(const char *, const char *, unsigned, const char *);
#define assert(c) ((c) ? (void)0 : __assert_fail(#c, "", __LINE__, ""))
void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *), exit(int);
void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t);
void *memset(void *, int, size_t);
int nondet_int(void);
/* The value, hidden from constant folding. */
#define V(value) ((value) + nondet_int())
