/* Models of allocation, input and output. */

#ifdef WANT_realloc
size_t __nobound_block_size(void *);
void *realloc(void *old, size_t size) {
  size_t kept = __nobound_block_size(old);
  void *block = malloc(size);
  if (!block) return 0;
  memcpy(block, old, kept < size ? kept : size);
  free(old);
  return block;
}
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

int __nobound_approximate_snprintf(void);
size_t __nobound_smaller(size_t, size_t);
void __nobound_scramble(void *, size_t);

/* The text and its length are approximated. Nothing here branches on them, so a later bug that
   does not depend on them is still found. */
INLINE int format_into(char *buffer, size_t size) {
  int length = __nobound_approximate_snprintf();
  if (size == 0) return length;
  size_t kept = __nobound_smaller(length, size - 1);
  __nobound_scramble(buffer, kept);
  buffer[kept] = 0;
  return length;
}

#ifdef WANT_snprintf
int snprintf(char *buffer, size_t size, const char *format, ...) {
  return format_into(buffer, size);
}
#endif

#ifdef WANT_vsnprintf
int vsnprintf(char *buffer, size_t size, const char *format, __builtin_va_list arguments) {
  return format_into(buffer, size);
}
#endif
