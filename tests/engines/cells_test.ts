import { encode } from "../../lib/encode/encode.ts";
import { LocalBoard } from "../../lib/engines/engine.ts";
import { cells } from "../../lib/engines/invariants/invariants.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { runUntil } from "../../lib/support/task.ts";
import { equal } from "../assert.ts";
import { checked, lowered } from "../evidence/programs.ts";

/** Each is right when SLIP is 0, and has a bug when it is 1. */
const PROGRAMS = {
  "links that are an index or a mark": `unsigned char next[100], head = 0;
    for (int i = 0; i < 100; i++) next[i] = i < 99 + SLIP ? i + 1 : 255;
    for (;;) head = head == 255 ? 0 : next[head];`,
  "links that are null or point into a pool": `static struct node { struct node *next; } pool[70];
    struct node *head = 0;
    for (int i = 0; i < 70; i++) pool[i].next = head, head = pool + i + SLIP;
    for (;;) head = head ? head->next : pool + nondet_uint() % 70;`,
  "a length beside its payload": `static struct { unsigned char length, data[7]; } slots[32];
    unsigned char bytes[7];
    for (;;) {
      unsigned to = nondet_uint(), from = nondet_uint(), length = nondet_uint();
      if (to >= 32 || from >= 32 || length > 7) continue;
      slots[to].length = length + SLIP;
      memcpy(slots[to].data, bytes, length);
      memcpy(bytes, slots[from].data, slots[from].length);
    }`,
  "counts of rounds": `int counts[256] = {0};
    for (int i = 0; i < 50 + SLIP; i++) assert(++counts[nondet_uint() & 255] <= 50);`,
};

const sourceOf = (body: string, slip: number) =>
  `#include <string.h>\nenum { SLIP = ${slip} };\nint main(void) { ${body} }`;

for (const [what, body] of Object.entries(PROGRAMS)) {
  Deno.test(`an array of ${what} is proved, and refuted after a slip`, async () => {
    const system = encode((await lowered(sourceOf(body, 0)))(0), { encoding: "large" });
    const answer = await runUntil(cells({ system, board: new LocalBoard(system), variant: 0 }));
    equal(answer?.verdict, "safe");
    await runUntil(checkProof(system, answer.proof));
    await checked("unsafe", sourceOf(body, 1));
  });
}
