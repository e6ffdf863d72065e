// The frames of one location, and the solver that answers queries about steps from them. A lemma of
// level k excludes a cube from frames 1 to k. All frames share one solver, where a switch for each
// level turns its lemmas on, so what is learned about the circuit serves them all.

import { type Bits, HIGH, type Literal, LOW } from "../../circuit/aig.ts";
import { ConeSolver } from "../../circuit/cone_solver.ts";
import type { SatLiteral } from "../../sat/sat.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { IC3 } from "../../support/tuning.ts";
import { type Cube, signatureOf, subsumes, toCube } from "./cube.ts";
import type { Place } from "./place.ts";

export interface Lemma {
  readonly cube: Cube;
  readonly signature: number;
  /** 0 once a stronger lemma has replaced it. */
  level: number;
}

/** Lifting takes any number of atoms over a stand-in. */
const STAND_IN_WEIGHT = 1e9;

/** See the top of the file. */
export class Frames {
  /** By level. */
  readonly lemmas: Lemma[][] = [];
  private readonly constraints: Literal[] = [];
  private solver: ConeSolver;
  /** By level; each implies the next. */
  private switches: SatLiteral[] = [];
  private groupsLoaded: number = 0;
  private live: number = 0;
  private obsolete: number = 0;
  private roots: SatLiteral[] = [];
  private core: readonly Literal[] | undefined;

  constructor(readonly place: Place) {
    this.solver = new ConeSolver(place.aig);
  }

  /** Restricts all frames to the states where `literal` holds; false if it plainly always does. */
  constrain(literal: Literal): boolean {
    if (literal === HIGH) return false;
    this.constraints.push(literal);
    this.solver.sat.addClause([this.kept(literal)]);
    return true;
  }

  /** Adds a lemma, and drops those that it makes redundant. */
  add(cube: Cube, level: number): void {
    const lemma = { cube, signature: signatureOf(cube), level };
    while (this.lemmas.length <= level) this.lemmas.push([]);
    for (let at = 1; at <= level; at++) {
      let removed = 0;
      for (const other of this.lemmas[at]) {
        if ((lemma.signature & ~other.signature) !== 0 || !subsumes(cube, other.cube)) continue;
        other.level = 0;
        removed++;
      }
      if (removed > 0) this.lemmas[at] = this.lemmas[at].filter((other) => other.level > 0);
      this.obsolete += removed;
      this.live -= removed;
    }
    this.lemmas[level].push(lemma);
    this.live++;
    if (this.obsolete > this.live + IC3.mostObsolete) this.restart();
    else this.load(lemma);
  }

  /** The highest lemma between the two levels that excludes `cube` by its literals alone. */
  covering(cube: Cube, lowest: number, highest: number = Infinity): Lemma | undefined {
    const others = ~signatureOf(cube);
    for (let level = Math.min(highest, this.lemmas.length - 1); level >= lowest; level--) {
      for (const lemma of this.lemmas[level]) {
        if ((lemma.signature & others) === 0 && subsumes(lemma.cube, cube)) return lemma;
      }
    }
    return undefined;
  }

  /**
   * Whether a state of frame `level`, outside the cube `excluded`, can make all `goals` true. A
   * solution also has values for the literals `watched`.
   */
  *allows(
    level: number,
    goals: readonly Literal[],
    excluded?: Cube,
    watched?: Bits,
  ): Task<boolean> {
    this.core = goals.includes(LOW) ? [LOW] : undefined;
    if (this.core) return false;
    if (sliceOver()) yield;
    const { solver, solver: { cnf, sat } } = this;
    this.roots = goals.map((goal) => cnf.literal(goal));
    const outside = excluded?.map((literal) => cnf.literal(literal ^ 1));
    const frame = [this.switchAt(level), this.switchAt(level - 1) ^ 1];
    const visible = this.roots.concat(outside ?? [], watched?.map((bit) => cnf.literal(bit)) ?? []);
    solver.untie();
    for (;;) {
      this.loadGroups();
      solver.focus(visible);
      if (!(yield* sat.solve(frame.concat(this.roots), outside))) return false;
      if (this.place.standIns.size === 0 || !(yield* this.refine(frame))) {
        return true;
      }
    }
  }

  /**
   * If the solution rests on stand-ins, tries its reasons against their circuits, as an SMT solver
   * asks a theory. Learns a clause if they do not hold up; else the circuits stay in the query.
   */
  private *refine(frame: readonly SatLiteral[]): Task<boolean> {
    const { solver, solver: { cnf, sat }, place: { standIns } } = this;
    const reasons = this.lift();
    const used = new Set(reasons.flatMap((literal) => standIns.get(literal >> 1) ?? []));
    if (used.size === 0) return false;
    for (const { bits, define } of used) {
      define().forEach((definition, at) => solver.tie(bits[at], definition));
      if (sliceOver()) yield;
    }
    const assumed = frame.concat(reasons.map((literal) => cnf.literal(literal)));
    this.loadGroups();
    solver.focus(assumed);
    if (yield* sat.solve(assumed)) return true;
    sat.addClause(assumed.filter((literal) => sat.failed(literal)).map((literal) => literal ^ 1));
    solver.untie();
    return true;
  }

  /** After a query without a solution: whether `goal` was part of the reason. */
  needed(goal: Literal): boolean {
    return this.core ? goal === LOW : this.solver.sat.failed(this.solver.cnf.known(goal)!);
  }

  /** After a query with a solution: whether the solution makes `literal` true for certain. */
  holds(literal: Literal): boolean {
    const known = this.solver.cnf.known(literal);
    return known !== undefined && this.solver.sat.value(known);
  }

  /** After a query with a solution: states around it that meet the goals with the same inputs. */
  lift(): Cube {
    const { atoms, standIns } = this.place;
    return toCube(this.solver.justify(this.roots, (literal, isFree) => {
      if (atoms.has(literal >> 1)) return 1;
      return isFree && standIns.has(literal >> 1) ? STAND_IN_WEIGHT : 0;
    }));
  }

  private kept(literal: Literal): SatLiteral {
    return this.solver.keep(this.solver.cnf.literal(literal));
  }

  private load({ cube, level }: Lemma): void {
    const clause = cube.map((literal) => this.kept(literal ^ 1));
    this.solver.sat.addClause([this.switchAt(level) ^ 1, ...clause]);
  }

  private switchAt(level: number): SatLiteral {
    const { switches, solver } = this;
    while (switches.length <= level) {
      const next = solver.newSwitch();
      if (switches.length > 0) solver.sat.addClause([switches.at(-1)! ^ 1, next]);
      switches.push(next);
    }
    return switches[level];
  }

  /** A group needs no place in the focus: its hidden members can always complete a model. */
  private loadGroups(): void {
    const { cnf, sat } = this.solver;
    while (this.groupsLoaded < this.place.oneHot.length) {
      const group = this.place.oneHot[this.groupsLoaded++].map((flag) => cnf.literal(flag));
      sat.addClause(group);
      group.forEach((flag, at) => {
        for (const other of group.slice(0, at)) sat.addClause([flag ^ 1, other ^ 1]);
      });
    }
  }

  private restart(): void {
    this.solver = new ConeSolver(this.place.aig);
    this.switches = [];
    this.groupsLoaded = this.obsolete = 0;
    for (const literal of this.constraints) this.solver.sat.addClause([this.kept(literal)]);
    for (const lemma of this.lemmas.flat()) this.load(lemma);
  }
}
