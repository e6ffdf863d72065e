import * as fc from "fast-check";
import { checkHeapProof } from "../../lib/evidence/heap/check.ts";
import { closure, linksIn, occurrences } from "../../lib/evidence/heap/grammar.ts";
import type { HeapProof, Kind, Shape } from "../../lib/evidence/heap/invariant.ts";
import { orderFrom } from "../../lib/program/flow/order.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { FALSE } from "../../lib/term/build.ts";
import { equal, match, ok } from "../assert.ts";
import { DEQUE, proofOf, SORTED } from "./programs.ts";

function isAccepted(proof: HeapProof): boolean {
  return typeof runToEnd(checkHeapProof(proof)) === "object";
}

function withShapes(
  proof: HeapProof,
  change: (shapes: readonly Shape[]) => readonly Shape[],
): HeapProof {
  return {
    ...proof,
    invariants: new Map([...proof.invariants].map(([node, shapes]) => [node, change(shapes)])),
  };
}

function kindsOf({ invariants }: HeapProof): Kind[] {
  const links = [...invariants.values()].flat().flatMap(({ blocks }) => blocks.flatMap(linksIn));
  return links.flatMap((link) => closure<Kind>(link, linksIn));
}

/** Whether `proof` is still accepted while `change` is made to each of its kinds. */
function survives(proof: HeapProof, change: Partial<Kind>): boolean {
  const kinds = kindsOf(proof), before = kinds.map((kind) => ({ ...kind }));
  for (const kind of kinds) Object.assign(kind, change);
  const result = isAccepted(proof);
  kinds.forEach((kind, at) => Object.assign(kind, before[at]));
  return result;
}

Deno.test("the checker rejects a proof that says too much or too little about the nodes", async () => {
  const proof = await proofOf(SORTED, { facts: true });
  ok(isAccepted(proof));
  for (
    const change of [{ facts: [FALSE] }, { linkFacts: [FALSE] }, { facts: [], linkFacts: [] }, {
      cells: [],
    }]
  ) {
    equal(survives(proof, change), false, Object.keys(change).join());
  }
  equal(
    isAccepted(
      withShapes(proof, (shapes) => shapes.map((shape) => ({ ...shape, facts: [FALSE] }))),
    ),
    false,
  );
});

Deno.test("the checker rejects a proof that lacks a shape, a loop or a claim", async () => {
  const proof = await proofOf(DEQUE, { facts: true, counts: true });
  ok(isAccepted(proof));
  for (const gone of [...proof.invariants.values()][0]) {
    equal(
      isAccepted(withShapes(proof, (shapes) => shapes.filter((shape) => shape !== gone))),
      false,
    );
  }
  match(runToEnd(checkHeapProof({ ...proof, invariants: new Map() })) as string, /each loop/);
  equal(survives(proof, { claims: [] }), false);
});

Deno.test("the checker rejects the proof of a program once a store or free is lost or a free doubled", async () => {
  const proof = await proofOf(DEQUE, { facts: true, counts: true });
  let tried = 0;
  for (const node of orderFrom(proof.graph.entry)) {
    const { steps } = node;
    for (const [at, step] of steps.entries()) {
      if (step.kind !== "store" && step.kind !== "free") continue;
      for (const others of step.kind === "free" ? [[], [step, step]] : [[]]) {
        node.steps = steps.toSpliced(at, 1, ...others);
        equal(isAccepted(proof), false, `${step.kind} at line ${step.site.position.line}`);
        tried++;
      }
    }
    node.steps = steps;
  }
  ok(tried > 10);
});

Deno.test("occurrences agree with the trees of a grammar", async () => {
  const choice = fc.record({ kinds: fc.subarray([0, 1, 2]), mayBeNull: fc.boolean() });
  const rule = fc.record({ isMarked: fc.boolean(), links: fc.array(choice, { maxLength: 2 }) });
  await fc.assert(
    fc.property(fc.array(rule, { minLength: 3, maxLength: 3 }), choice, (rules, root) => {
      // By kind, the counts of its trees up to some height; 2 stands for more.
      let counts: number[][] = [[], [], []];
      const of = (
        { kinds, mayBeNull }: typeof root,
      ): number[] => [...kinds.flatMap((kind) => counts[kind]), ...mayBeNull ? [0] : []];
      for (let height = 0; height < 12; height++) {
        counts = rules.map(({ isMarked, links }) =>
          links.reduce(
            (sums, link) => [
              ...new Set(sums.flatMap((a) => of(link).map((b) => Math.min(a + b, 2)))),
            ],
            [Number(isMarked)],
          )
        );
      }
      fc.pre(of(root).length > 0);
      for (const extreme of ["min", "max"] as const) {
        const found = occurrences<number>(
          extreme,
          root,
          (kind) => rules[kind].links,
          (kind) => rules[kind].isMarked,
        );
        equal(found, Math[extreme](...of(root)));
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
