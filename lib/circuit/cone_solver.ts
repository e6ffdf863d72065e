// A solver over a circuit that only ever looks at the gates which a query depends on, and can say
// which part of a model made the query true.

import { grown } from "../sat/buffers.ts";
import { Cdcl } from "../sat/cdcl.ts";
import type { SatLiteral } from "../sat/sat.ts";
import type { Aig, Literal } from "./aig.ts";
import { Cnf } from "./cnf.ts";
import type { Gate } from "./gates.ts";

/** The stamp of a variable that every focus has. */
const PERMANENT = 2 ** 31 - 1;

/** The solver's view of a circuit: its clauses, and which variable is which gate. */
export class ConeSolver {
  readonly sat: Cdcl = new Cdcl();
  readonly cnf: Cnf<Cdcl>;
  /** By variable. */
  private readonly gates: (Gate | undefined)[] = [];
  private readonly nodes: number[] = [];
  /** By variable: the last focus that had it; or `PERMANENT`. */
  private stamps: Int32Array = new Int32Array(64);
  private stamp: number = 1;
  /** The variables that every query needs, then those of the last query; operands come first. */
  private readonly permanent: number[] = [];
  private cone: number[] = [];
  private isStale: boolean = true;
  private focusRoots: number = 0;
  private costs: Float64Array = new Float64Array(64);
  private isEnd: Uint8Array = new Uint8Array(64);
  private readonly everTied: Set<SatLiteral> = new Set();
  private readonly tied: SatLiteral[] = [];
  private justified: Int32Array = new Int32Array(64);
  private justifications: number = 0;

  constructor(aig: Aig) {
    this.cnf = new Cnf(aig, this.sat, (node, output, gate) => this.record(output >> 1, node, gate));
  }

  /** A variable outside the circuit, which every query sees. */
  newSwitch(): SatLiteral {
    const literal = this.sat.newVariable();
    this.record(literal >> 1, 0, undefined);
    return this.keep(literal);
  }

  /** Puts the cone of `literal` in every focus, as all that is constrained has to be. */
  keep(literal: SatLiteral): SatLiteral {
    if (this.stamps[literal >> 1] !== PERMANENT) {
      if (this.stamps[literal >> 1] !== this.stamp) this.isStale = true;
      this.collect(literal >> 1, PERMANENT, this.permanent);
    }
    return literal;
  }

  /** Lets queries see the cones of `roots`. The last focus stays if it is not much too wide. */
  focus(roots: readonly SatLiteral[]): void {
    const covered = roots.every((root) => this.stamps[root >> 1] >= this.stamp);
    if (covered && !this.isStale && 2 * roots.length >= this.focusRoots) return;
    this.stamp++;
    this.cone = this.permanent.slice();
    for (const root of roots) this.collect(root >> 1, this.stamp, this.cone);
    this.focusRoots = roots.length;
    this.isStale = false;
    this.sat.focus(this.cone);
  }

  /** Makes the free node `input` equal to `definition` in queries, until `untie` is called. */
  tie(input: Literal, definition: Literal): void {
    const a = this.cnf.literal(input), b = this.cnf.literal(definition);
    if (!this.everTied.has(a)) {
      this.everTied.add(a);
      this.sat.addClause([a, b ^ 1]);
      this.sat.addClause([a ^ 1, b]);
    }
    this.gates[a >> 1] = { kind: "and", operands: [b] };
    this.isStale = true;
    this.tied.push(a);
  }

  /** Lets queries ignore the definitions again. What was learned from them stays. */
  untie(): void {
    if (this.tied.length > 0) this.isStale = true;
    while (this.tied.length > 0) this.gates[this.tied.pop()! >> 1] = undefined;
  }

  /**
   * After a satisfiable query: literals of the circuit, all true in the model, that make `roots` true
   * together with the model's values of the free nodes without a weight. Their weights, which are 0
   * for what is not to be returned, have a small sum.
   */
  justify(
    roots: readonly SatLiteral[],
    weightOf: (literal: Literal, isFree: boolean) => number,
  ): Literal[] {
    const { sat, gates, nodes, costs, isEnd, justified } = this;
    const inModel = (variable: number): Literal =>
      2 * nodes[variable] + (sat.value(2 * variable) ? 0 : 1);
    // A variable's cost is how many wanted literals it takes, counting shared ones each time.
    const round = ++this.justifications;
    const costOf = (literal: SatLiteral): number =>
      justified[literal >> 1] === round ? 0 : costs[literal >> 1];
    const needed: SatLiteral[] = [];
    for (const variable of this.cone) {
      const gate = gates[variable];
      let cost = 0;
      if (gate) {
        const count = this.reasons(variable, gate, costOf, needed);
        for (let at = 0; at < count; at++) cost += costs[needed[at] >> 1];
      }
      const weight = !gate || cost > 0 ? weightOf(inModel(variable), !gate) : 0;
      isEnd[variable] = weight > 0 && (!gate || weight <= cost) ? 1 : 0;
      costs[variable] = isEnd[variable] ? weight : cost;
    }
    const found: Literal[] = [];
    const stack = [...roots];
    while (stack.length > 0) {
      const literal = stack.pop()!, variable = literal >> 1;
      if (costOf(literal) === 0) continue;
      justified[variable] = round;
      if (isEnd[variable]) found.push(inModel(variable));
      else {
        const count = this.reasons(variable, gates[variable]!, costOf, needed);
        for (let at = 0; at < count; at++) stack.push(needed[at]);
      }
    }
    return found;
  }

  /** Puts the cheapest operands that force the gate's value into `needed`, and counts them. */
  private reasons(
    variable: number,
    { kind, operands }: Gate,
    costOf: (literal: SatLiteral) => number,
    needed: SatLiteral[],
  ): number {
    const sat = this.sat, output = sat.value(2 * variable);
    if (kind === "ite") {
      const takesFirst = sat.value(operands[0]), other = operands[takesFirst ? 2 : 1];
      const isMoot = sat.value(other) === output && costOf(other) < costOf(operands[0]);
      needed[0] = operands[takesFirst ? 1 : 2];
      needed[1] = isMoot ? other : operands[0];
      return 2;
    }
    let count = 0;
    for (const operand of operands) {
      if (kind === "xor" || sat.value(operand) === output) needed[count++] = operand;
    }
    const enough = kind === "and" ? output ? count : 1 : 2;
    for (let kept = 0; kept < enough && enough < count; kept++) {
      for (let at = kept + 1; at < count; at++) {
        const operand = needed[at];
        if (costOf(operand) >= costOf(needed[kept])) continue;
        needed[at] = needed[kept];
        needed[kept] = operand;
      }
    }
    return enough;
  }

  private record(variable: number, node: number, gate: Gate | undefined): void {
    while (this.nodes.length <= variable) {
      this.nodes.push(node);
      this.gates.push(gate);
    }
    if (variable < this.stamps.length) return;
    this.stamps = grown(this.stamps, variable + 1);
    this.costs = grown(this.costs, variable + 1);
    this.isEnd = grown(this.isEnd, variable + 1);
    this.justified = grown(this.justified, variable + 1);
  }

  /** Appends the variables under `root` whose stamp is below `stamp`, operands first. */
  private collect(root: number, stamp: number, cone: number[]): void {
    const { stamps, gates } = this;
    const stack = [root];
    while (stack.length > 0) {
      const variable = stack.pop()!;
      if (variable < 0) cone.push(~variable);
      else if (stamps[variable] < stamp) {
        stamps[variable] = stamp;
        stack.push(~variable);
        const gate = gates[variable];
        if (!gate) continue;
        for (let at = gate.operands.length - 1; at >= 0; at--) {
          const operand = gate.operands[at] >> 1;
          if (stamps[operand] < stamp) stack.push(operand);
        }
      }
    }
  }
}
