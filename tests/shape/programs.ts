// Small programs on lists and trees, as graphs and as proofs.

import { compileProgram } from "../../lib/api/compile.ts";
import type { CheckOptions } from "../../lib/api/options.ts";
import { linkProgram } from "../../lib/api/program.ts";
import type { HeapProof } from "../../lib/evidence/heap/invariant.ts";
import type { MemoryGraph } from "../../lib/program/graph.ts";
import { analyse, Subject } from "../../lib/shape/analysis.ts";
import type { Precision } from "../../lib/shape/outline.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { ok } from "../assert.ts";

export const PRELUDE = `#include <nobound.h>
#include <stdlib.h>
#include <string.h>
#define ANY nondet_bool()
#define NEW(p) ((p) = malloc(sizeof *(p)))
`;

export const OPTIONS: CheckOptions = { addChecks: ["leak"], mallocSucceeds: true };

export async function graphOf(
  contents: string,
  options: CheckOptions = OPTIONS,
): Promise<MemoryGraph> {
  const compiled = await compileProgram({ ...options, files: [{ name: "test.c", contents }] });
  return (await linkProgram(compiled)).lowerAt(0).withMemory!();
}

/** What the search finds for `body`, before any check. */
export async function proofOf(body: string, precision: Precision): Promise<HeapProof> {
  const found = runToEnd(analyse(new Subject(await graphOf(PRELUDE + body)), precision));
  ok("invariants" in found, "reason" in found ? found.reason : undefined);
  return found;
}

export const SORTED = `
struct node { struct node *next; int value; } *head;
int main(void) {
  for (;;) {
    struct node *n, *before = NULL, *at = head;
    int value = nondet_int();
    if (value < 0 || value >= 100) continue;
    while (at && at->value < value) { before = at; at = at->next; }
    NEW(n); n->value = value; n->next = at;
    if (before) before->next = n; else head = n;
    for (n = head; n->next; n = n->next) assert(n->value <= n->next->value && n->value < 100);
  }
}`;

export const DEQUE = `
struct node { struct node *next, *prev; } *head, *tail;
unsigned length;
int main(void) {
  for (;;) {
    struct node *n;
    if (ANY) {
      NEW(n); n->next = NULL; n->prev = tail;
      if (tail) tail->next = n; else head = n;
      tail = n; length++;
    } else if (tail) {
      n = tail; tail = n->prev;
      if (tail) tail->next = NULL; else head = NULL;
      free(n); length--;
    }
    unsigned seen = 0;
    for (n = head; n; n = n->next) seen++;
    assert(seen == length);
  }
}`;
