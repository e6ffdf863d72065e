// A proof as SMT-LIB, so that any solver can check it.

import { obligations } from "../encode/obligations.ts";
import type { Proof, System } from "../encode/system.ts";
import { smtComment, smtQuery } from "../formats/smt.ts";
import type { Program } from "../program/program.ts";
import { anyOf } from "../term/build.ts";

/** A proof that a fresh solver has checked. */
export interface Theorem {
  readonly program: Program;
  readonly system: System;
  readonly proof: Proof;
}

/** The program and system that the terms of a proof belong to. */
export function subjectOf(theorem: Theorem): Pick<Theorem, "program" | "system"> {
  const { program, system, proof } = theorem;
  const ofSummary = proof.kind === "induction" && proof.ofSummary;
  return ofSummary ? { program: program.summary!, system: system.summary! } : theorem;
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
