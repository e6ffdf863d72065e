#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static inline int whole(double x) { return x > -2e9 && x < 2e9 ? (int)x : 0; }
static inline unsigned bits(float x) {
  union { float real; unsigned word; } both = {x};
  return x == x ? both.word : 0;
}
