// A proof as SMT-LIB, so that any solver can check it.

import { obligations } from "../encode/obligations.ts";
import { smtComment, smtQuery } from "../formats/smt.ts";
import { anyOf } from "../term/build.ts";
import { subjectOf, type Theorem } from "./theorem.ts";

const MOST_UNROLLED_STEPS = 10_000;

/** Whether the proof was found by running the program for longer than a formula can follow. */
export function isTooLong({ proof }: Theorem): boolean {
  return proof.kind === "exhaustion" && proof.ranges !== undefined &&
    proof.depth > MOST_UNROLLED_STEPS;
}

function* linesOf(theorem: Theorem): Iterable<string> {
  const { program, system } = subjectOf(theorem);
  for (const [at, { block }] of system.locations.entries()) {
    const loop = program.blocks[block].position;
    if (loop) yield smtComment(`Location ${at} is the loop at ${loop.file}:${loop.line}.`);
  }
  let count = 0;
  for (const { name, formula } of obligations(theorem.system, theorem.proof)) {
    yield `\n${smtComment(`Obligation ${++count}: ${name}.`)}`;
    yield smtQuery(formula, (variable) => program.names.get(variable)?.name);
  }
  if (count === 0) {
    yield `\n${smtComment("No failure is left after simplification.")}`;
    yield smtQuery(anyOf(system.locations.flatMap((at) => at.failures.map(({ guard }) => guard))));
  }
}

/** The obligations of `theorems`, each as a query to which the answer is `unsat`. */
export function writeCertificate(theorems: readonly Theorem[]): string {
  const heading = "A proof by nobound. It holds if an SMT solver answers unsat to every query.";
  return smtComment(heading) + theorems.flatMap((theorem) => [...linesOf(theorem)]).join("");
}
