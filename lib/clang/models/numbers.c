/* Models of the functions that parse and convert numbers. */

/* A number that does not fit is an overflow, as it is undefined in C. */
#define PARSER(name, type) \
  type name(const char *text) { \
    size_t i = 0; \
    while (is_space(text[i])) i++; \
    int negative = text[i] == '-'; \
    if (negative | text[i] == '+') i++; \
    type negated = 0; \
    while (is_digit(text[i])) negated = 10 * negated - (text[i++] - '0'); \
    return negative ? negated : -negated; \
  }
#ifdef WANT_atoi
PARSER(atoi, int)
#endif
#ifdef WANT_atol
PARSER(atol, long)
#endif
#ifdef WANT_atoll
PARSER(atoll, long long)
#endif

enum { INVALID_ARGUMENT = 22, OUT_OF_RANGE = 34 };

/* 36 for what is a digit in no base. */
INLINE int digit_value(int c) {
  return is_digit(c) ? c - '0' : is_letter(c) ? (c | 32) - 'a' + 10 : 36;
}

/* The sums are checked by built-ins, so that no check reports their overflow. */
#define CONVERTER(name, sign, type) \
  sign type name(const char *text, char **end, int base) { \
    if (base < 0 | base == 1 | base > 36) return __nobound_set_errno(INVALID_ARGUMENT), 0; \
    size_t i = 0; \
    while (is_space(text[i])) i++; \
    int negative = text[i] == '-', too_large = 0; \
    if (negative | text[i] == '+') i++; \
    if ((base == 0 | base == 16) && text[i] == '0' && (text[i + 1] | 32) == 'x' && \
        digit_value(text[i + 2]) < 16) \
      i += 2, base = 16; \
    if (base == 0) base = text[i] == '0' ? 8 : 10; \
    size_t first = i; \
    unsigned type size = 0, most = -1; \
    for (int digit; (digit = digit_value(text[i])) < base; i++) { \
      too_large |= __builtin_mul_overflow(size, (unsigned type)base, &size); \
      too_large |= __builtin_add_overflow(size, (unsigned type)digit, &size); \
    } \
    if (end) *end = (char *)text + (i > first ? i : 0); \
    if ((sign type)-1 < 0) most = most / 2 + negative; \
    if (too_large | size > most) return __nobound_set_errno(OUT_OF_RANGE), most; \
    return negative && size ? ~size + 1 : size; \
  }
#ifdef WANT_strtol
CONVERTER(strtol, signed, long)
#endif
#ifdef WANT_strtoul
CONVERTER(strtoul, unsigned, long)
#endif
#ifdef WANT_strtoll
CONVERTER(strtoll, signed, long long)
#endif
#ifdef WANT_strtoull
CONVERTER(strtoull, unsigned, long long)
#endif

#ifdef WANT_strtoimax
CONVERTER(strtoimax, signed, long long)
#endif
#ifdef WANT_strtoumax
CONVERTER(strtoumax, unsigned, long long)
#endif

/* Where a decimal float ends; 0 if there is none. For the other spellings that is approximated. */
INLINE size_t float_length(const char *text) {
  size_t i = 0;
  while (is_space(text[i])) i++;
  if (text[i] == '-' | text[i] == '+') i++;
  if ((text[i] | 32) == 'n' | (text[i] | 32) == 'i' ||
      (text[i] && (text[i + 1] | 32) == 'x' && text[i] == '0'))
    return __nobound_approximation_size();
  if (!is_digit(text[i]) && !(text[i] == '.' && is_digit(text[i + 1]))) return 0;
  while (is_digit(text[i])) i++;
  if (text[i] == '.') i++;
  while (is_digit(text[i])) i++;
  if ((text[i] | 32) != 'e') return i;
  size_t last = i + 1;
  if (text[last] == '-' | text[last] == '+') last++;
  if (!is_digit(text[last])) return i;
  while (is_digit(text[last])) last++;
  return last;
}

/* Only a text that spells it gives NaN. */
INLINE int may_be_nan(const char *text) {
  size_t i = 0;
  while (is_space(text[i])) i++;
  return (text[i + (text[i] == '-' | text[i] == '+')] | 32) == 'n';
}

/* The value of a float is approximated. */
#define FLOAT_CONVERTER(name, type) \
  type __nobound_approximation_##name(void); \
  type name(const char *text, char **end) { \
    size_t length = length_of(text); \
    if (end) *end = (char *)text + __nobound_smaller(float_length(text), length); \
    __nobound_set_errno(__nobound_approximation_size()); \
    type value = __nobound_approximation_##name(); \
    return value == value | may_be_nan(text) ? value : 0; \
  }
#ifdef WANT_strtof
FLOAT_CONVERTER(strtof, float)
#endif
#ifdef WANT_strtod
FLOAT_CONVERTER(strtod, double)
#endif
#ifdef WANT_strtold
FLOAT_CONVERTER(strtold, long double)
#endif
#ifdef WANT_atof
double __nobound_approximation_atof(void);
double atof(const char *text) {
  double value = (length_of(text), __nobound_approximation_atof());
  return value == value || may_be_nan(text) ? value : 0;
}
#endif

#define DIVIDER(name, type) \
  struct name { type quot, rem; } name(type a, type b) { return (struct name){a / b, a % b}; }
#ifdef WANT_div
DIVIDER(div, int)
#endif
#ifdef WANT_ldiv
DIVIDER(ldiv, long)
#endif
#ifdef WANT_lldiv
DIVIDER(lldiv, long long)
#endif
#ifdef WANT_ffs
int ffs(int n) { return __builtin_ffs(n); }
#endif
#ifdef WANT_ffsl
int ffsl(long n) { return __builtin_ffsl(n); }
#endif
#ifdef WANT_ffsll
int ffsll(long long n) { return __builtin_ffsll(n); }
#endif
#ifdef WANT_imaxabs
long long imaxabs(long long n) { return n < 0 ? -n : n; }
#endif
#ifdef WANT_abs
int abs(int n) { return n < 0 ? -n : n; }
#endif
#ifdef WANT_labs
long labs(long n) { return n < 0 ? -n : n; }
#endif
#ifdef WANT_llabs
long long llabs(long long n) { return n < 0 ? -n : n; }
#endif

#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define NETWORK(name, bits) __UINT##bits##_TYPE__ name(__UINT##bits##_TYPE__ n) { return n; }
#else
#define NETWORK(name, bits) \
  __UINT##bits##_TYPE__ name(__UINT##bits##_TYPE__ n) { return __builtin_bswap##bits(n); }
#endif
#ifdef WANT_htons
NETWORK(htons, 16)
#endif
#ifdef WANT_ntohs
NETWORK(ntohs, 16)
#endif
#ifdef WANT_htonl
NETWORK(htonl, 32)
#endif
#ifdef WANT_ntohl
NETWORK(ntohl, 32)
#endif
