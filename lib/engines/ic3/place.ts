// A location as IC3 sees it: a circuit for the steps that start there, and the atoms that its cubes
// are made of. An atom is a bit of a variable, "this variable holds this constant", or a comparison
// of variables that the circuit makes anyway.

import { Aig, type Bits, constantBits, HIGH, type Literal } from "../../circuit/aig.ts";
import type { Location } from "../../encode/system.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { constant, eq, extract, isConstant, not } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import { CaseBlaster, type Cases, type Leaves } from "./cases.ts";
import { knob } from "./search.ts";
import { readResolver } from "./reads.ts";
import type { ValueSets } from "./value_sets.ts";

/** A node of the circuit that depends on the state alone, and equals a bit of a term. */
export interface Atom {
  readonly word: Term;
  readonly bit: number;
  /** 1 if the node is the negation of that bit. */
  readonly sign: number;
  /** How many steps back from a comparison in the program it was derived. */
  readonly generation: number;
  /** A literal of the node that says no more than some bits do, which generalise better. */
  readonly spelledOut?: Literal;
}

/** Free bits that stand in for a large circuit, until a solution turns out to rest on them. */
export interface Deferred {
  readonly bits: Bits;
  define(): Bits;
}

/** The circuit and atoms of one location. Both grow as lemmas are carried across its steps. */
export class Place implements Leaves {
  readonly aig: Aig = new Aig();
  /** By node. */
  readonly atoms: Map<number, Atom> = new Map();
  /** The bits of the inputs, and of array reads that depend on inputs. */
  readonly inputs: Map<Term, Bits> = new Map();
  /** Groups of atoms of which exactly one holds. */
  readonly oneHot: Bits[] = [];
  /** By node. */
  readonly standIns: Map<number, Deferred> = new Map();
  /** By node: whether it depends on a stand-in. */
  private readonly isTainted: boolean[] = [false];
  private readonly blaster: CaseBlaster = new CaseBlaster(this.aig, this);
  private readonly resolveReads: (term: Term) => Term;
  private readonly onState: Map<Term, boolean>;
  private generation: number = 0;

  /** Comparisons are atoms up to `generations` steps back from the program's own. */
  constructor(
    readonly location: Location,
    private readonly valueSets: ValueSets,
    private readonly generations: number,
    hasArrays: boolean,
  ) {
    this.onState = new Map(location.variables.map((variable) => [variable, true]));
    this.resolveReads = hasArrays ? readResolver() : (term) => term;
  }

  /** Blasts `roots` ahead of their use, with pauses. */
  *prepare(roots: readonly Term[]): Task<void> {
    let count = 0;
    for (const term of this.blaster.unvisited(roots.map(this.resolveReads))) {
      this.blaster.visit(term);
      if (++count % 16 === 0 && sliceOver()) yield;
    }
  }

  /** The literal for a bit of `word`. New comparisons in it become atoms of `generation`. */
  literal(word: Term, bit: number = 0, generation: number = 0): Literal {
    this.generation = generation;
    const resolved = this.resolveReads(word);
    return word.width === 1 ? this.blaster.literal(resolved) : this.blaster.bits(resolved)[bit];
  }

  /** The literal of a comparison of the location's variables, if that can be an atom. */
  atomFor(comparison: Term): Literal | undefined {
    const literal = this.literal(comparison);
    return this.atoms.has(literal >> 1) ? literal : undefined;
  }

  /** The condition on the location's variables that a literal of an atom stands for. */
  termOf(literal: Literal): Term {
    const { word, bit, sign } = this.atoms.get(literal >> 1)!;
    const term = extract(word, bit, 1);
    return (literal & 1) === sign ? term : not(term);
  }

  isEnumerated(variable: Term): boolean {
    return this.valueSets.has(variable);
  }

  casesOf(variable: Term): Cases | undefined {
    const values = this.valueSets.get(variable)?.map((value) => constant(value, variable.width));
    if (!values) return undefined;
    if (values.length === 1) return new Map([[values[0], HIGH]]);
    const flags = this.aig.inputs(values.length === 2 ? 1 : values.length);
    flags.forEach((flag, at) => this.addAtom(flag, eq(variable, values[at]), 0, 0));
    if (values.length === 2) flags.push(flags[0] ^ 1);
    else this.oneHot.push(flags);
    return new Map(values.map((value, at) => [value, flags[at]]));
  }

  bitsOf(term: Term): Bits {
    const values = this.valueSets.get(term);
    if (values) return constantBits(values[0], term.width);
    const bits = this.aig.inputs(term.width);
    if (this.dependsOnStateAlone(term)) bits.forEach((bit, at) => this.addAtom(bit, term, at, 0));
    else this.inputs.set(term, bits);
    return bits;
  }

  compared(comparison: Term, literal: Literal): void {
    if (this.generation >= this.generations || !this.aig.isGate(literal >> 1)) return;
    if (this.atoms.has(literal >> 1) || !this.dependsOnStateAlone(comparison)) return;
    if (this.restsOnStandIn(literal >> 1)) return;
    const fixesBits = knob("SPELL", 0) > 0 && comparison.op === "eq" &&
      isConstant(comparison.args[1]) &&
      comparison.args[0].op === "var";
    this.addAtom(literal, comparison, 0, this.generation, fixesBits ? literal : undefined);
  }

  deferred(width: number, define: () => Bits): Bits {
    const deferred = { bits: this.aig.inputs(width), define };
    for (const bit of deferred.bits) this.standIns.set(bit >> 1, deferred);
    return deferred.bits;
  }

  restsOnStandIn(root: number): boolean {
    const { aig, isTainted, standIns } = this;
    for (let node = isTainted.length; node <= root && standIns.size > 0; node++) {
      isTainted.push(
        standIns.has(node) || isTainted[aig.left(node) >> 1] || isTainted[aig.right(node) >> 1],
      );
    }
    return isTainted[root] === true;
  }

  private addAtom(
    literal: Literal,
    word: Term,
    bit: number,
    generation: number,
    spelledOut?: Literal,
  ): void {
    this.aig.pin(literal);
    this.atoms.set(literal >> 1, { word, bit, sign: literal & 1, generation, spelledOut });
  }

  private dependsOnStateAlone(root: Term): boolean {
    const known = this.onState;
    for (const term of postOrder([root], (term) => known.has(term))) {
      known.set(term, term.op !== "var" && term.args.every((arg) => known.get(arg)));
    }
    return known.get(root)!;
  }
}
