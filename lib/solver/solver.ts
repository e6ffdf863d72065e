// The complete decision procedure for terms: bit-blasting into an incremental SAT solver. Array
// reads and expensive arithmetic start as free bits, and get their meaning only once a model
// turns out to need it.

import { Aig, type Bits } from "../circuit/aig.ts";
import { Blaster } from "../circuit/blast.ts";
import { CaseBlaster } from "../circuit/cases.ts";
import { Cnf } from "../circuit/cnf.ts";

import type { SatLiteral, SatSolver } from "../sat/sat.ts";
import { createSolver } from "../sat/staged.ts";
import { sliceOver, type Task } from "../support/task.ts";
import { SOLVER } from "../support/tuning.ts";
import { eq, implies, readThrough, rebuild, TRUE, variable } from "../term/build.ts";
import { evaluator } from "../term/evaluate.ts";
import type { Assignment, Term, Value } from "../term/term.ts";
import { pairUp } from "../term/walk.ts";
import { isExpensive } from "./cost.ts";

export class Solver {
  readonly #aig: Aig = new Aig();
  readonly #blaster: CaseBlaster = new CaseBlaster(this.#aig, (term) => this.#supply(term));
  readonly #cnf: Cnf;
  readonly #asserted: Term[] = [];
  /** How many of those the SAT solver has. */
  #encoded: number = 0;
  readonly #variables: Map<Term, Bits> = new Map();
  /** Terms whose bits are still free. */
  readonly #abstracted: Map<Term, Bits> = new Map();
  /** Reads of array variables. Their bits stay free, but for agreeing at equal indices. */
  readonly #reads: Map<Term, Bits> = new Map();
  #model: Assignment | undefined;

  constructor(readonly sat: SatSolver = createSolver()) {
    this.#cnf = new Cnf(this.#aig, sat);
  }

  /** Gates built so far. */
  get size(): number {
    return this.#aig.size;
  }

  /** Makes `formula` hold in every later query. */
  assert(formula: Term): void {
    if (formula !== TRUE) this.#asserted.push(formula);
  }

  /** Whether the asserted formulas and `assumptions` can all hold. */
  *check(assumptions: readonly Term[] = []): Task<boolean> {
    for (; this.#encoded < this.#asserted.length; this.#encoded++) {
      this.sat.addClause([yield* this.#prepare(this.#asserted[this.#encoded])]);
    }
    const literals: SatLiteral[] = [];
    for (const formula of assumptions) literals.push(yield* this.#prepare(formula));
    for (;;) {
      this.#model = undefined;
      if (!(yield* this.sat.solve(literals))) return false;
      if (this.#abstracted.size + this.#reads.size === 0) return true;
      const { model, lemmas } = this.#readModel();
      const value = evaluator(this.#model = model);
      const holds = (formula: Term): boolean => value(formula) === 1n;
      if (assumptions.every(holds) && this.#asserted.every(holds)) return true;
      const wrong = [...this.#abstracted].filter(([term, bits]) =>
        this.#cnf.number(bits) !== value(term)
      );
      if (wrong.length + lemmas.length === 0) {
        throw new Error("a model does not satisfy its formula");
      }
      for (const lemma of lemmas) this.#cnf.assert(this.#blaster.literal(lemma));
      for (const [term, bits] of wrong) {
        this.#refine(term, bits);
        if (sliceOver()) yield;
      }
    }
  }

  /** After a satisfiable query: values that satisfy it. */
  model(): Assignment {
    return this.#model ??= this.#readModel().model;
  }

  /** After an unsatisfiable query: whether it needed `assumption`. */
  needed(assumption: Term): boolean {
    return this.sat.failed(this.#cnf.literal(this.#blaster.literal(assumption)));
  }

  dispose(): void {
    this.sat.dispose();
  }

  /** A deep unrolling takes seconds to encode, which other engines must not wait for. */
  *#prepare(formula: Term): Task<SatLiteral> {
    yield* this.#blaster.prepare([formula]);
    return yield* this.#cnf.prepare(this.#blaster.literal(formula));
  }

  #supply(term: Term): Bits | undefined {
    let free: Map<Term, Bits>;
    if (term.op === "var") free = this.#variables;
    else if (term.op === "select") {
      free = term.args[0].op === "var" ? this.#reads : this.#abstracted;
    } else if (isExpensive(term)) free = this.#abstracted;
    else return undefined;
    const bits = this.#aig.inputs(term.width);
    free.set(term, bits);
    return bits;
  }

  #refine(term: Term, bits: Bits): void {
    this.#abstracted.delete(term);
    const exact = term.op === "select"
      ? this.#blaster.bits(readThrough(term, SOLVER.writesAtOnce))
      : this.#blastOperation(term);
    bits.forEach((bit, at) => {
      const [a, b] = [this.#cnf.literal(bit), this.#cnf.literal(exact[at])];
      this.sat.addClause([a, b ^ 1]);
      this.sat.addClause([a ^ 1, b]);
    });
  }

  /** The circuit of the operation itself, on the bits that its arguments have here. */
  #blastOperation(term: Term): Bits {
    // Stand-ins keep the rewriting inside a float's expansion from reaching below the arguments.
    const standIns = term.args.map((arg) =>
      arg.op === "const" ? arg : variable(`$operand${term.args.indexOf(arg)}`, arg.width)
    );
    const bits = pairUp(standIns, term.args.map((arg) => this.#blaster.bits(arg)));
    return new Blaster(this.#aig, (inner) => bits.get(inner)).bits(rebuild(term, standIns));
  }

  /** The solver's values, and the lemmas for reads that disagree at one index. */
  #readModel(): { model: Assignment; lemmas: Term[] } {
    const model = new Map<Term, Value>(), lemmas: Term[] = [];
    const arrays = new Map<Term, { cells: Map<bigint, bigint>; readers: Map<bigint, Term> }>();
    // Blasting an index can find more reads and variables, which these loops then visit too.
    for (const [read, bits] of this.#reads) {
      const [array, index] = read.args;
      if (!arrays.has(array)) arrays.set(array, { cells: new Map(), readers: new Map() });
      const { cells, readers } = arrays.get(array)!;
      const at = this.#cnf.number(this.#blaster.bits(index)), value = this.#cnf.number(bits);
      const first = readers.get(at);
      if (!first) {
        readers.set(at, read);
        cells.set(at, value);
      } else if (cells.get(at) !== value) {
        lemmas.push(implies(eq(index, first.args[1]), eq(read, first)));
      }
    }
    for (const [array, { cells }] of arrays) model.set(array, { rest: 0n, cells });
    for (const [variable, bits] of this.#variables) model.set(variable, this.#cnf.number(bits));
    return { model, lemmas };
  }
}
