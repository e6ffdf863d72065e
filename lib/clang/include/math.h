#pragma once

typedef float float_t;
typedef double double_t;

#define HUGE_VAL __builtin_huge_val()
#define HUGE_VALF __builtin_huge_valf()
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define M_E 2.71828182845904523536
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.78539816339744830962
#define M_SQRT2 1.41421356237309504880

#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#define fpclassify(x) __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x)
#define isfinite(x) __builtin_isfinite(x)
#define isinf(x) __builtin_isinf(x)
#define isnan(x) __builtin_isnan(x)
#define isnormal(x) __builtin_isnormal(x)
#define signbit(x) __builtin_signbit(x)
#define isgreater(x, y) __builtin_isgreater(x, y)
#define isgreaterequal(x, y) __builtin_isgreaterequal(x, y)
#define isless(x, y) __builtin_isless(x, y)
#define islessequal(x, y) __builtin_islessequal(x, y)
#define islessgreater(x, y) __builtin_islessgreater(x, y)
#define isunordered(x, y) __builtin_isunordered(x, y)

#define __NOBOUND_MATH(T, suffix) \
  T acos##suffix(T), asin##suffix(T), atan##suffix(T), atan2##suffix(T, T), cbrt##suffix(T), \
    ceil##suffix(T), copysign##suffix(T, T), cos##suffix(T), cosh##suffix(T), exp##suffix(T), \
    exp2##suffix(T), fabs##suffix(T), fdim##suffix(T, T), floor##suffix(T), fma##suffix(T, T, T), \
    fmax##suffix(T, T), fmin##suffix(T, T), fmod##suffix(T, T), frexp##suffix(T, int *), \
    hypot##suffix(T, T), ldexp##suffix(T, int), log##suffix(T), log10##suffix(T), log2##suffix(T), \
    modf##suffix(T, T *), nearbyint##suffix(T), pow##suffix(T, T), rint##suffix(T), \
    round##suffix(T), sin##suffix(T), sinh##suffix(T), sqrt##suffix(T), tan##suffix(T), \
    tanh##suffix(T), trunc##suffix(T); \
  long lrint##suffix(T), lround##suffix(T);
__NOBOUND_MATH(double, )
__NOBOUND_MATH(float, f)
__NOBOUND_MATH(long double, l)
#undef __NOBOUND_MATH
