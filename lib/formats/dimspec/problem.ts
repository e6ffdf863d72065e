// A DimSpec formula as a transition system. DimSpec counts every auxiliary variable as state.
// Here only registers are: variables that one step writes (in `i`, or primed in `t`) and the next
// one reads (in `u`, `g`, or unprimed in `t`). The others are gates or inputs of a single step.

import type { Location } from "../../encode/system.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { allOf, and, FALSE, not, or, TRUE, variable } from "../../term/build.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { circuitSystem } from "../control.ts";
import { pathsBy, type Problem, type Step, TERMS_PER_CLOCK_READ } from "../problem.ts";
import { Clauses, satisfies } from "./clauses.ts";
import { type Gates, recoverGates } from "./gates.ts";
import type { Dimspec, SectionName } from "./parse.ts";

/** The term of each variable of two states, where a step has one. */
type Terms = (Term | undefined)[];

/** One section, as a function from known variables and inputs to its other variables. */
class Section {
  private readonly inputs: readonly Term[];

  constructor(
    private readonly name: SectionName,
    private readonly file: Dimspec,
    private readonly clauses: Clauses,
    private readonly gates: Gates,
  ) {
    this.inputs = gates.free.map((index) => variable(`dimspec.${name}${index}`, 1));
  }

  /** Adds the section's variables to `terms` and `inputs`; returns when its clauses hold. */
  *build(terms: Terms, inputs: Term[]): Task<Term> {
    const { free, definitions, constraints } = this.gates;
    free.forEach((index, at) => inputs.push(terms[index] = this.inputs[at]));
    for (let at = 0, built = 0; at < definitions.length;) {
      const literal = definitions[at++], count = definitions[at++];
      let holds = TRUE;
      for (const end = at + count; at < end; at++) {
        holds = and(holds, this.clauseTerm(terms, definitions[at], -literal));
      }
      terms[Math.abs(literal)] = literal > 0 ? holds : not(holds);
      if (++built % TERMS_PER_CLOCK_READ === 0 && sliceOver()) yield;
    }
    let all = TRUE;
    for (let at = 0; at < constraints.length; at++) {
      all = and(all, this.clauseTerm(terms, constraints[at], 0));
      if (at % TERMS_PER_CLOCK_READ === 0 && sliceOver()) yield;
    }
    return all;
  }

  private clauseTerm(terms: Terms, clause: number, without: number): Term {
    const { literals, starts } = this.clauses;
    let any: Term | undefined;
    for (let at = starts[clause]; at < starts[clause + 1]; at++) {
      const literal = literals[at];
      if (literal === without) continue;
      const term = literal > 0 ? terms[literal]! : not(terms[-literal]!);
      any = any ? or(any, term) : term;
    }
    return any ?? FALSE;
  }

  /** Adds the section's variables to `values`. */
  run(values: Uint8Array, inputs: Assignment): void {
    const { literals, starts } = this.clauses;
    const { free, definitions } = this.gates;
    free.forEach((index, at) => values[index] = inputs.get(this.inputs[at]) ? 1 : 0);
    for (let at = 0; at < definitions.length;) {
      const output = definitions[at++], count = definitions[at++];
      values[Math.abs(output)] = output > 0 ? 1 : 0;
      let allHold = true;
      for (const end = at + count; at < end; at++) {
        const clause = definitions[at];
        let holds = false;
        for (let next = starts[clause]; next < starts[clause + 1] && !holds; next++) {
          holds = values[Math.abs(literals[next])] === (literals[next] > 0 ? 1 : 0);
        }
        allHold &&= holds;
      }
      if (!allHold) values[Math.abs(output)] ^= 1;
    }
  }

  /** Throws unless `values` satisfy the clauses as the file has them. */
  check(values: Uint8Array, state: number): void {
    if (satisfies(values, this.file.sections[this.name])) return;
    throw new Error(`the path breaks a clause of section ${this.name} in state ${state}`);
  }
}

/** The system whose failure is reachable exactly if the goal of `file` is. */
export function* dimspecProblem(file: Dimspec): Task<Problem> {
  const size = file.variables;
  const [i, u, g] = (["i", "u", "g"] as const).map((name) =>
    new Clauses(file.sections[name], size)
  );
  const t = new Clauses(file.sections.t, 2 * size);
  const isRegister = (index: number): boolean =>
    (i.has(index) || t.has(index + size)) && (u.has(index) || g.has(index) || t.has(index));
  const isKnown = (index: number): boolean => index <= size && (u.has(index) || isRegister(index));
  function* section(name: SectionName, clauses: Clauses, known: typeof isKnown): Task<Section> {
    if (sliceOver()) yield;
    return new Section(name, file, clauses, yield* recoverGates(clauses, known));
  }
  const initial = yield* section("i", i, () => false);
  const universal = yield* section("u", u, isRegister);
  const goal = yield* section("g", g, isKnown);
  const transition = yield* section("t", t, isKnown);

  const registers: number[] = [];
  for (let index = 1; index <= size; index++) if (isRegister(index)) registers.push(index);
  const variables = registers.map((index) => variable(`dimspec.x${index}`, 1));
  // A register that a step's clauses leave out takes any value.
  const arbitrary = (index: number): Term => variable(`dimspec.any${index}`, 1);
  const unset = registers.filter((index) => !i.has(index));
  const unwritten = registers.map((index) => index + size).filter((index) => !t.has(index));
  const [unsetInputs, unwrittenInputs] = [unset.map(arbitrary), unwritten.map(arbitrary)];

  function* start(): Task<Location> {
    const terms: Terms = new Array(size + 1), inputs = [...unsetInputs];
    unset.forEach((index, at) => terms[index] = unsetInputs[at]);
    const guard = yield* initial.build(terms, inputs);
    const transitions = [{ target: 1, guard, values: registers.map((index) => terms[index]!) }];
    return { block: 0, variables: [], inputs, transitions, failures: [], premises: [] };
  }

  function* loop(): Task<Location> {
    const terms: Terms = new Array(2 * size + 1), inputs = [...unwrittenInputs];
    registers.forEach((index, at) => terms[index] = variables[at]);
    unwritten.forEach((index, at) => terms[index] = unwrittenInputs[at]);
    const allowed = yield* universal.build(terms, inputs);
    const reached = yield* goal.build(terms, inputs);
    const guard = allOf([allowed, not(reached), yield* transition.build(terms, inputs)]);
    const values = registers.map((index) => terms[index + size]!);
    const failures = [{ check: 0, guard: and(allowed, reached) }];
    const transitions = [{ target: 1, guard, values }];
    return { block: 1, variables, inputs, transitions, failures, premises: [] };
  }

  function* replay(first: Assignment, steps: Iterable<Step>): Iterable<Uint8Array> {
    const values = new Uint8Array(2 * size + 1);
    unset.forEach((index, at) => values[index] = first.get(unsetInputs[at]) ? 1 : 0);
    initial.run(values, first);
    // A step is checked once the state that it leads to is complete.
    const pair = new Uint8Array(2 * size + 1);
    let state = 0;
    for (const { inputs, last } of steps) {
      universal.run(values, inputs);
      (last ? goal : transition).run(values, inputs);
      unwritten.forEach((index, at) => values[index] = inputs.get(unwrittenInputs[at]) ? 1 : 0);
      const current = values.subarray(1, size + 1);
      pair.set(current, size + 1);
      if (state === 0) initial.check(values, state);
      else transition.check(pair, state - 1);
      universal.check(values, state);
      if (last) goal.check(values, state);
      yield current;
      pair.set(current, 1);
      values.copyWithin(1, size + 1);
      state++;
    }
  }

  const system = yield* circuitSystem(yield* start(), yield* loop());
  return { format: "dimspec", system, warnings: file.warnings, ...pathsBy(replay, size) };
}
