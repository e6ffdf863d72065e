// Following every path, against native runs on every text of two bytes.

import { followPaths } from "../../lib/program/execution/paths.ts";
import { decide } from "../../lib/solver/decide.ts";
import { Random } from "../../lib/support/random.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { deepEqual, equal, ok } from "../assert.ts";
import { build, runNatively } from "./programs.ts";

const HEAD = `#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct node { unsigned value; struct node *next; };
static const unsigned char weights[8] = {3, 1, 4, 1, 5, 9, 2, 6};
`;

/** A recursive function that makes a list from a text, and one that sums the list up. */
function randomParser(random, name) {
  const byte = () => `text[${random.pick(["at", "at", "1 - at"])}]`;
  const number = () => random.pick([0, 1, 7, 48, 57, 127, 128, 200, 255]);
  const test = () =>
    random.pick([
      () => `${byte()} ${random.pick(["<", "==", ">=", "!="])} ${number()}`,
      () => `(signed char)${byte()} < ${number() - 100}`,
      () => `(${byte()} & ${number()}) == 0`,
      () => `(${test()}) ${random.pick(["&&", "||", "&", "|"])} (${test()})`,
      () => `text[0] + text[1] > ${2 * number()}`,
    ])();
  const value = () =>
    random.pick([
      () => `${random.below(9)}`,
      () => `weights[${byte()} & ${random.pick([1, 3, 6])}]`,
      () => `*(weights + (text[0] > ${number()}) + (text[1] > ${number()}))`,
      () => `(${test()} ? 2 : 7)`,
      () => `${byte()} >> 7`,
    ])();
  return `static struct node *${name}_list(const unsigned char *text, int at) {
    if (at == 2 || (at == 1 && ${test()})) return NULL;
    struct node *node = malloc(sizeof *node);
    if (!node) exit(0);
    if (${test()}) node->value = ${value()}; else node->value = ${value()};
    node->next = ${name}_list(text, at + 1);
    return node;
  }
  static unsigned ${name}(const unsigned char *text) {
    unsigned sum = 0;
    for (struct node *node = ${name}_list(text, 0), *next; node; node = next)
      sum = 3 * sum + node->value, next = node->next, free(node);
    return sum % 16;
  }`;
}

function isProved(program) {
  const left = runToEnd(followPaths(program.withMemory(), () => {}));
  return left !== undefined &&
    left.blocks[0].statements.every(({ fails }) => !fails || !runToEnd(decide(fails)));
}

Deno.test("paths rule out just the results that no text gives", async () => {
  const random = new Random(5), names = Array.from({ length: 12 }, (_, at) => `parse${at}`);
  const parsers = HEAD + names.map((name) => randomParser(random, name)).join("\n");
  const [output] = await runNatively(
    `${parsers} int main(void) { ${
      names.map((name) =>
        `{ unsigned seen = 0;
        for (int n = 0; n < 65536; n++) seen |= 1u << ${name}((unsigned char[]){n, n >> 8});
        printf("%u\\n", seen); }`
      ).join("")
    } }`,
    [[]],
  );
  const seen = output.trim().split("\n").map(Number);
  const entries = names.flatMap((name, at) => {
    const given = [...Array(16).keys()].filter((result) => seen[at] >> result & 1);
    return [seen[at], ...given.map((result) => seen[at] & ~(1 << result))].map((allowed) => ({
      entry: `${name}_${allowed}`,
      body: `unsigned char text[2]; assert(${allowed} >> ${name}(text) & 1);`,
      holds: allowed === seen[at],
    }));
  });
  const lower = await build(
    parsers + entries.map(({ entry, body }) => `void ${entry}(void) { ${body} }`).join("\n"),
  );
  ok(entries.length > 3 * names.length);
  deepEqual(entries.filter(({ entry, holds }) => isProved(lower({ entry })) !== holds), []);
});

Deno.test("paths give up on a run without an end, and on a fault of memory", async () => {
  const lower = await build(`${HEAD} char nondet_char(void);
    static int *kept;
    void endless(void) { while (nondet_char()) free(kept), kept = malloc(4); }
    void copy(unsigned room) {
      char text[3], *to = malloc(room);
      for (int at = 0; to && at < 3 && text[at] == 'a' + at; at++) to[at] = text[at];
    }
    void fits(void) { copy(3); }
    void overruns(void) { copy(2); }`);
  equal(isProved(lower({ entry: "endless" })), false);
  equal(isProved(lower({ entry: "fits" })), true);
  equal(isProved(lower({ entry: "overruns" })), false);
});

Deno.test("paths prove nothing of the enums in memory, which they do not check", async () => {
  const source = Deno.readTextFileSync(
    new URL("../../fixtures/heap/unnamed_kind.c", import.meta.url),
  );
  equal(isProved((await build(source))()), true);
  equal(isProved((await build(source, { checks: ["enum-range"] }))()), false);
});
