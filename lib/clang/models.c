/* The C library functions that are simplest to say in C. Each is compiled only if WANT_ and its
   name is defined. No header is included, so that any target can compile them. */
#line 1 "<library>"

typedef __SIZE_TYPE__ size_t;
typedef unsigned char byte;

void *malloc(size_t);
void free(void *);
void *memcpy(void *, const void *, size_t);
void *memset(void *, int, size_t);
void __VERIFIER_assume(int);
size_t __nobound_block_size(void *);

#define INLINE static inline __attribute__((unused))

INLINE size_t length_within(const char *text, size_t most) {
  size_t length = 0;
  while (length < most && text[length]) length++;
  return length;
}

INLINE size_t length_of(const char *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

INLINE int is_in(const char *set, char c) {
  for (size_t i = 0; set[i]; i++)
    if (set[i] == c) return 1;
  return 0;
}

INLINE int between(int c, int first, int last) { return c >= first & c <= last; }
INLINE int is_digit(int c) { return between(c, '0', '9'); }
INLINE int is_letter(int c) { return between(c | 32, 'a', 'z'); }
INLINE int is_space(int c) { return c == ' ' | between(c, '\t', '\r'); }
INLINE int lowered(int c) { return c | between(c, 'A', 'Z') << 5; }

INLINE char *duplicate(const char *text, size_t length) {
  char *copy = malloc(length + 1);
  if (!copy) return 0;
  memcpy(copy, text, length);
  copy[length] = 0;
  return copy;
}

#ifdef WANT_realloc
void *realloc(void *old, size_t size) {
  size_t kept = __nobound_block_size(old);
  void *block = malloc(size);
  if (!block) return 0;
  memcpy(block, old, kept < size ? kept : size);
  free(old);
  return block;
}
#endif

#ifdef WANT_memcmp
int memcmp(const void *a, const void *b, size_t length) {
  const byte *x = a, *y = b;
  /* It may read all of both, wherever they first differ. */
  if (length) (void)(x[length - 1] + y[length - 1]);
  for (size_t i = 0; i < length; i++)
    if (x[i] != y[i]) return x[i] - y[i];
  return 0;
}
#endif

#ifdef WANT_memchr
void *memchr(const void *bytes, int c, size_t length) {
  for (size_t i = 0; i < length; i++)
    if (((const byte *)bytes)[i] == (byte)c) return (byte *)bytes + i;
  return 0;
}
#endif

#ifdef WANT_bzero
void bzero(void *bytes, size_t length) { memset(bytes, 0, length); }
#endif

#ifdef WANT_strlen
size_t strlen(const char *text) { return length_of(text); }
#endif

#ifdef WANT_strnlen
size_t strnlen(const char *text, size_t most) { return length_within(text, most); }
#endif

#ifdef WANT_strcmp
int strcmp(const char *a, const char *b) {
  size_t i = 0;
  while (a[i] && a[i] == b[i]) i++;
  return (byte)a[i] - (byte)b[i];
}
#endif

#ifdef WANT_strncmp
int strncmp(const char *a, const char *b, size_t most) {
  for (size_t i = 0; i < most; i++)
    if (!a[i] || a[i] != b[i]) return (byte)a[i] - (byte)b[i];
  return 0;
}
#endif

#ifdef WANT_strcasecmp
int strcasecmp(const char *a, const char *b) {
  size_t i = 0;
  while (a[i] && lowered((byte)a[i]) == lowered((byte)b[i])) i++;
  return lowered((byte)a[i]) - lowered((byte)b[i]);
}
#endif

#ifdef WANT_strcpy
char *strcpy(char *to, const char *from) { return memcpy(to, from, length_of(from) + 1); }
#endif

#ifdef WANT_strncpy
char *strncpy(char *to, const char *from, size_t size) {
  size_t length = length_within(from, size);
  memset(to, 0, size);
  return memcpy(to, from, length);
}
#endif

#ifdef WANT_strcat
char *strcat(char *to, const char *from) {
  memcpy(to + length_of(to), from, length_of(from) + 1);
  return to;
}
#endif

#ifdef WANT_strncat
char *strncat(char *to, const char *from, size_t most) {
  size_t start = length_of(to), length = length_within(from, most);
  memcpy(to + start, from, length);
  to[start + length] = 0;
  return to;
}
#endif

#ifdef WANT_strchr
char *strchr(const char *text, int c) {
  for (size_t i = 0;; i++) {
    if (text[i] == (char)c) return (char *)text + i;
    if (!text[i]) return 0;
  }
}
#endif

#ifdef WANT_strrchr
char *strrchr(const char *text, int c) {
  char *last = 0;
  for (size_t i = 0;; i++) {
    if (text[i] == (char)c) last = (char *)text + i;
    if (!text[i]) return last;
  }
}
#endif

#ifdef WANT_strstr
char *strstr(const char *text, const char *word) {
  for (size_t start = 0;; start++) {
    size_t i = 0;
    while (word[i] && text[start + i] == word[i]) i++;
    if (!word[i]) return (char *)text + start;
    if (!text[start]) return 0;
  }
}
#endif

#ifdef WANT_strspn
size_t strspn(const char *text, const char *set) {
  size_t i = 0;
  while (is_in(set, text[i])) i++;
  return i;
}
#endif

#ifdef WANT_strcspn
size_t strcspn(const char *text, const char *set) {
  size_t i = 0;
  while (text[i] && !is_in(set, text[i])) i++;
  return i;
}
#endif

#ifdef WANT_strpbrk
char *strpbrk(const char *text, const char *set) {
  for (size_t i = 0; text[i]; i++)
    if (is_in(set, text[i])) return (char *)text + i;
  return 0;
}
#endif

#ifdef WANT_strdup
char *strdup(const char *text) { return duplicate(text, length_of(text)); }
#endif

#ifdef WANT_strndup
char *strndup(const char *text, size_t most) { return duplicate(text, length_within(text, most)); }
#endif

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

#ifdef WANT_abs
int abs(int n) { return n < 0 ? -n : n; }
#endif
#ifdef WANT_labs
long labs(long n) { return n < 0 ? -n : n; }
#endif
#ifdef WANT_llabs
long long llabs(long long n) { return n < 0 ? -n : n; }
#endif

#ifdef WANT_isalnum
int isalnum(int c) { return is_letter(c) | is_digit(c); }
#endif
#ifdef WANT_isalpha
int isalpha(int c) { return is_letter(c); }
#endif
#ifdef WANT_isascii
int isascii(int c) { return between(c, 0, 127); }
#endif
#ifdef WANT_isblank
int isblank(int c) { return c == ' ' | c == '\t'; }
#endif
#ifdef WANT_iscntrl
int iscntrl(int c) { return between(c, 0, 31) | c == 127; }
#endif
#ifdef WANT_isdigit
int isdigit(int c) { return is_digit(c); }
#endif
#ifdef WANT_isgraph
int isgraph(int c) { return between(c, '!', '~'); }
#endif
#ifdef WANT_islower
int islower(int c) { return between(c, 'a', 'z'); }
#endif
#ifdef WANT_isprint
int isprint(int c) { return between(c, ' ', '~'); }
#endif
#ifdef WANT_ispunct
int ispunct(int c) { return between(c, '!', '~') & !is_letter(c) & !is_digit(c); }
#endif
#ifdef WANT_isspace
int isspace(int c) { return is_space(c); }
#endif
#ifdef WANT_isupper
int isupper(int c) { return between(c, 'A', 'Z'); }
#endif
#ifdef WANT_isxdigit
int isxdigit(int c) { return is_digit(c) | between(c | 32, 'a', 'f'); }
#endif
#ifdef WANT_tolower
int tolower(int c) { return lowered(c); }
#endif
#ifdef WANT_toupper
int toupper(int c) { return c ^ between(c, 'a', 'z') << 5; }
#endif

/* glibc's <ctype.h> macros index this table, from -128 to 255, and test a bit for each class. */
#ifdef WANT___ctype_b_loc
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define BIT(n) (1 << (n))
#else
#define BIT(n) (1 << ((n) ^ 8))
#endif
enum {
  CONTROL = BIT(9), SPACE = BIT(5), BLANK = BIT(8), PRINT = BIT(6), HEX = BIT(4),
  GRAPH = PRINT | BIT(7), PUNCT = GRAPH | BIT(10), DIGIT = GRAPH | BIT(11) | BIT(3) | HEX,
  UPPER = GRAPH | BIT(11) | BIT(2) | BIT(0), LOWER = GRAPH | BIT(11) | BIT(2) | BIT(1),
};
#define FROM(first, last) [128 + (first) ... 128 + (last)]
static const unsigned short classes[384] = {
  FROM(0, 31) = CONTROL, FROM(127, 127) = CONTROL, FROM('\n', '\r') = CONTROL | SPACE,
  FROM('\t', '\t') = CONTROL | SPACE | BLANK, FROM(' ', ' ') = PRINT | SPACE | BLANK,
  FROM('!', '~') = PUNCT, FROM('0', '9') = DIGIT,
  FROM('A', 'Z') = UPPER, FROM('A', 'F') = UPPER | HEX,
  FROM('a', 'z') = LOWER, FROM('a', 'f') = LOWER | HEX,
};
const unsigned short *const *__ctype_b_loc(void) {
  static const unsigned short *const middle = classes + 128;
  return &middle;
}
#endif

static int error_number __attribute__((unused));
#ifdef WANT___errno_location
int *__errno_location(void) { return &error_number; }
#endif
#ifdef WANT___errno
int *__errno(void) { return &error_number; }
#endif
#ifdef WANT___error
int *__error(void) { return &error_number; }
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

/* WANT_ is defined as the integer type with which the program declares the result. */
#ifdef WANT_time
WANT_time __nobound_input_time(void);
WANT_time time(WANT_time *copy) {
  WANT_time now = __nobound_input_time();
  if (copy) *copy = now;
  return now;
}
#endif

#ifdef WANT_read
WANT_read __nobound_input_read(void);
WANT_read read(int file, void *buffer, size_t size) {
  WANT_read count = __nobound_input_read();
  __VERIFIER_assume(count == -1 | count >= 0 & (size_t)count <= size);
  if (count <= 0) return count;
  byte arriving[count];
  memcpy(buffer, arriving, count);
  return count;
}
#endif
