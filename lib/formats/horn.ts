// A system as constrained Horn clauses in SMT-LIB: a predicate for each location, true of the
// states that runs reach there. A solver then decides the unbounded question in one query.

import type { Location, System } from "../encode/system.ts";
import type { Term } from "../term/term.ts";
import { variablesOf } from "../term/walk.ts";
import type { Legend } from "./legend.ts";
import { Output } from "./output.ts";
import { plainTerms } from "./plain.ts";
import { SmtPrinter, smtSort } from "./smt.ts";

/** The clauses that are satisfiable exactly if no run fails. `system` may have no bulk write. */
export function writeHorn({ locations }: System, legend: Legend): Uint8Array {
  const output = new Output();
  const printer = new SmtPrinter((variable) => legend.name(variable));
  const plain = plainTerms();
  const reaches = (at: number, args: readonly string[]): string =>
    args.length === 0 ? `location${at}` : `(location${at} ${args.join(" ")})`;

  /** From `source`, `guard` leads to `target` with `values`; without a target, to a failure. */
  function clause(
    source: number,
    guard: Term,
    target?: number,
    values: readonly Term[] = [],
  ): void {
    const { variables } = locations[source];
    const roots = [guard, ...values].map(plain);
    const bound = variablesOf([...variables, ...roots])
      .map((variable) => `(${printer.symbol(variable)} ${smtSort(variable)})`);
    const premise = reaches(source, variables.map((variable) => printer.symbol(variable)));
    const body = printer.using(roots, ([holds, ...args]) => {
      return `(=> (and ${premise} ${holds}) ${
        target === undefined ? "false" : reaches(target, args)
      })`;
    });
    output.line(
      bound.length > 0 ? `(assert (forall (${bound.join(" ")})\n${body}))` : `(assert\n${body})`,
    );
  }

  function declare({ block, variables }: Location, at: number): void {
    const loop = legend.loopAt(block);
    const names = variables.map((variable) => legend.name(variable)).join(", ");
    if (loop || names) output.line(`; ${[loop, names].filter(Boolean).join(": ")}`);
    output.line(`(declare-fun location${at} (${variables.map(smtSort).join(" ")}) Bool)`);
  }

  output.line("; Written by nobound. sat: no run fails a check. unsat: a failure is reachable.");
  for (const note of legend.notes) output.line(`; ${note}`);
  // Seeing only finite sorts, z3 would list all states in Datalog tables instead of reasoning.
  output.line("(set-option :fp.engine spacer)");
  output.line("(set-logic HORN)");
  locations.forEach(declare);
  output.line("(assert location0)");
  locations.forEach(({ transitions, failures }, at) => {
    for (const { guard, target, values } of transitions) clause(at, guard, target, values);
    for (const { guard, check } of failures) {
      output.line(`; ${legend.check(check)}`);
      clause(at, guard);
    }
  });
  output.line("(check-sat)");
  return output.bytes;
}
