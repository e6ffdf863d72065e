struct node { struct node *next; };
static void *kept;

void ok__everything_is_freed(void) { for (int i = 0; i < V(5); i++) free(malloc(4)); }
void ok__a_global_keeps_a_list(void) {
  for (int i = 0; i < V(5); i++) { struct node *n = malloc(sizeof *n); n->next = kept; kept = n; }
}
void ok__an_array_keeps_blocks(void) {
  int n = V(20);
  void **all = calloc(n, sizeof *all);
  for (int i = 0; i < n; i += 7) all[i] = malloc(1);
  for (int i = 0; i < n; i++) free(all[i]);
  free(all);
}
void ok__exit_keeps_locals(void) { char *p = malloc(1); exit(0); }
static void nest(int n) { char *p = malloc(1); for (int i = 0; i < n; i++) nest(i); free(p); }
void ok__suspended_calls_keep_blocks(void) { nest(V(3)); }
void leak__at_return(void) { char *p = malloc(1); }
void leak__in_an_endless_loop(void) { kept = malloc(1); kept = 0; for (;;) nondet_int(); }
void leak__cycle(void) { struct node *a = malloc(sizeof *a); a->next = malloc(sizeof *a); a->next->next = a; }
void leak__owner_is_freed(void) { struct node *a = kept = malloc(sizeof *a); a->next = malloc(1); free(a); }
void unsigned_overflow__sum(void) { unsigned x = V(UINT_MAX) + 1u; }
void unsigned_overflow__difference(void) { unsigned x = 0u - V(1); }
void exit_code__exit(void) { exit(V(3)); }
void nan__quotient(void) { float x = V(0.0f) / 0.0f; }
void float_overflow__product(void) { float x = V(1e30f) * 1e30f; }
