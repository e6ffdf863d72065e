/* What the models of C library functions share. Each model is compiled only if WANT_ and its name
   is defined. No header is included, so that any target can compile them. */
#line 1 "<library>"

typedef __SIZE_TYPE__ size_t;
typedef unsigned char byte;

void *malloc(size_t);
void free(void *);
void *memcpy(void *, const void *, size_t);
void *memset(void *, int, size_t);
void __VERIFIER_assume(int);

#define INLINE static inline __attribute__((unused))

INLINE int between(int c, int first, int last) { return c >= first & c <= last; }
INLINE int is_digit(int c) { return between(c, '0', '9'); }
INLINE int is_letter(int c) { return between(c | 32, 'a', 'z'); }
INLINE int is_space(int c) { return c == ' ' | between(c, '\t', '\r'); }
INLINE int lowered(int c) { return c | between(c, 'A', 'Z') << 5; }

/* ERRNO_SOURCE is defined as the function through which the program gets at `errno`. */
#if defined ERRNO_SOURCE
int *ERRNO_SOURCE(void);
#define ERRNO (*ERRNO_SOURCE())
#elif defined ERRNO_IS_A_VARIABLE
extern int errno;
#define ERRNO errno
#else
#define ERRNO error_number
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
