// A location as IC3 sees it: a circuit for the steps that start there, and the atoms that its cubes
// are made of. An atom is a bit of a variable, "this variable holds this constant", or a comparison
// or gate over variables that the circuit has anyway.

import { Aig, type Bits, constantBits, HIGH, type Literal } from "../../circuit/aig.ts";
import { Blaster } from "../../circuit/blast.ts";
import { CaseBlaster, type Cases, isBit, isQuadratic } from "../../circuit/cases.ts";
import type { Location } from "../../encode/system.ts";
import { isExpensive } from "../../solver/cost.ts";
import type { Task } from "../../support/task.ts";
import { IC3 } from "../../support/tuning.ts";
import { constant, eq, extract, not } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import type { ValueSets } from "../value_sets.ts";
import { readResolver } from "./reads.ts";
import type { Settings } from "./settings.ts";

export interface PlaceOptions extends Settings {
  /**
   * Whether products, quotients and float operations have their meaning. If not, each is a word of
   * its own like an array read, which is often all that a proof needs.
   */
  readonly isExact: boolean;
}

/** A node of the circuit that depends on the state alone, and equals a bit of a term. */
export interface Atom {
  readonly word: Term;
  readonly bit: number;
  /** 1 if the node is the negation of that bit. */
  readonly sign: number;
  /** How many steps back from a comparison in the program it was derived. */
  readonly generation: number;
}

/** Free bits that stand in for a large circuit, until a solution turns out to rest on them. */
export interface StandIn {
  readonly bits: Bits;
  define(): Bits;
}

/** The circuit and atoms of one location. Both grow as lemmas are carried across its steps. */
export class Place {
  readonly aig: Aig = new Aig();
  /** By node. */
  readonly atoms: Map<number, Atom> = new Map();
  readonly standIns: Map<number, StandIn> = new Map();
  /** The bits of the inputs, and of the words of their own that are not atoms. */
  readonly inputs: Map<Term, Bits> = new Map();
  /** Groups of atoms of which exactly one holds. */
  readonly oneHot: Bits[] = [];
  /** Whether some arithmetic has been given no meaning. */
  isApproximate: boolean = false;
  private readonly blaster: CaseBlaster = new CaseBlaster(this.aig, (term) => this.supply(term), {
    casesOf: (variable) => this.enumerate(variable),
    copied: (comparison) => comparison.args.some(isWordOperation) && this.copies.add(comparison),
    visited: (condition, literal) => this.considerGate(condition, literal),
    compared: (comparison, literal) => this.adopt(comparison, literal),
  });
  private readonly definitions: Blaster = new Blaster(
    this.aig,
    (term) => isWordOperation(term) ? undefined : this.blaster.bits(term),
  );
  /** Comparisons of sums and the like that come in such numbers that they count as large. */
  private readonly copies: Set<Term> = new Set();
  private readonly resolveReads: (term: Term) => Term;
  private readonly onState: Map<Term, boolean>;
  private readonly gateSizes: Map<Term, number>;
  /** By node: whether its value follows from the free atoms. */
  private readonly isDetermined: boolean[] = [true];
  private generation: number = 0;

  constructor(
    readonly location: Location,
    private readonly valueSets: ValueSets,
    private readonly options: PlaceOptions,
    hasArrays: boolean,
  ) {
    this.onState = new Map(location.variables.map((variable) => [variable, true]));
    this.gateSizes = new Map(location.variables.filter(isBit).map((variable) => [variable, 1]));
    this.resolveReads = hasArrays ? readResolver() : (term) => term;
  }

  /** Blasts `roots` ahead of their use, with pauses. */
  prepare(roots: readonly Term[]): Task<void> {
    return this.blaster.prepare(
      roots.filter((root) => root.indexWidth === 0).map(this.resolveReads),
    );
  }

  /** The bits of `word`. New comparisons in it become atoms of `generation`. */
  bits(word: Term, generation: number): Bits {
    this.generation = generation;
    return this.blaster.bits(this.resolveReads(word));
  }

  literal(condition: Term): Literal {
    return this.bits(condition, 0)[0];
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

  /** How many values `word` can have here; `Infinity` unless they are listed. */
  valueCount(word: Term): number {
    return this.valueSets.get(word)?.length ?? Infinity;
  }

  /** Whether `literal` depends on no input and no stand-in. */
  isOfState(literal: Literal): boolean {
    const { aig, isDetermined } = this;
    for (let node = isDetermined.length; node <= literal >> 1; node++) {
      isDetermined.push(
        aig.isGate(node)
          ? isDetermined[aig.left(node) >> 1] && isDetermined[aig.right(node) >> 1]
          : this.atoms.has(node),
      );
    }
    return isDetermined[literal >> 1];
  }

  private enumerate(variable: Term): Cases | undefined {
    const values = this.valueSets.get(variable)?.map((value) => constant(value, variable.width));
    if (!values) return undefined;
    if (values.length === 1) return new Map([[values[0], HIGH]]);
    const flags = this.aig.inputs(values.length === 2 ? 1 : values.length);
    flags.forEach((flag, at) => this.addAtom(flag, eq(variable, values[at]), 0, 0));
    if (values.length === 2) flags.push(flags[0] ^ 1);
    else this.oneHot.push(flags);
    return new Map(values.map((value, at) => [value, flags[at]]));
  }

  private supply(term: Term): Bits | undefined {
    const isLarge = isQuadratic(term) || isExpensive(term) || this.copies.has(term);
    if (!isLarge && term.op !== "var" && term.op !== "select") return undefined;
    if (this.valueSets.has(term)) return constantBits(this.valueSets.get(term)![0], term.width);
    const bits = this.aig.inputs(term.width);
    if (isLarge && this.options.isExact) {
      const standIn = { bits, define: () => this.definitions.bits(term) };
      for (const bit of bits) this.standIns.set(bit >> 1, standIn);
      return bits;
    }
    this.isApproximate ||= isLarge;
    if (this.copies.has(term) || !this.mentionsStateAlone(term)) this.inputs.set(term, bits);
    else bits.forEach((bit, at) => this.addAtom(bit, term, at, 0));
    return bits;
  }

  /** In a plain circuit, the comparisons of words are among the gates that read only the state. */
  private considerGate(gate: Term, literal: Literal): void {
    const { gateSizes } = this;
    if (!this.options.gatesAreAtoms || gate.args.length === 0) return;
    let size = 0;
    for (const arg of gate.args) size += gateSizes.get(arg) ?? Infinity;
    if (size > IC3.greatestGate) return;
    gateSizes.set(gate, size);
    if (size >= IC3.leastGate) this.adopt(gate, literal);
  }

  private adopt(comparison: Term, literal: Literal): void {
    const isNew = literal > HIGH && !this.atoms.has(literal >> 1);
    if (!isNew || this.generation >= this.options.generations) return;
    if (!this.isOfState(literal) || !this.mentionsStateAlone(comparison)) return;
    this.addAtom(literal, comparison, 0, this.generation);
  }

  private addAtom(literal: Literal, word: Term, bit: number, generation: number): void {
    this.aig.pin(literal);
    this.atoms.set(literal >> 1, { word, bit, sign: literal & 1, generation });
  }

  private mentionsStateAlone(root: Term): boolean {
    const known = this.onState;
    for (const term of postOrder([root], (term) => known.has(term))) {
      known.set(term, term.op !== "var" && term.args.every((arg) => known.get(arg)));
    }
    return known.get(root)!;
  }
}

/** Whether `term` computes on words, as opposed to naming, choosing or reading one. */
function isWordOperation({ op, args }: Term): boolean {
  return op !== "select" && args[0]?.width > 1;
}
