// How loops move through arrays, and so the segments into which they cut them: the part behind a
// moving index, the part ahead of it, and all that some loop covers (after Halbwachs and Péron, 2008).

import { termsOf } from "../../../encode/flat.ts";
import type { Transition } from "../../../encode/system.ts";
import { Ranges } from "../../../solver/ranges.ts";
import { CELLS } from "../../../support/tuning.ts";
import { bitLength, toSigned } from "../../../term/bits.ts";
import {
  add,
  allOf,
  constant,
  eq,
  FALSE,
  isConstant,
  less,
  mul,
  not,
  resize,
  sle,
  sub,
  TRUE,
  udiv,
  ult,
  urem,
} from "../../../term/build.ts";
import { abs } from "../../../term/integers.ts";
import { collected, integerFormOf, linearOf, termOf } from "../../../term/linear.ts";
import type { Term } from "../../../term/term.ts";
import { pairUp, postOrder, substitution, variablesOf } from "../../../term/walk.ts";
import { isSmall, type Lexicon, over } from "../vocabulary.ts";

/** The cells from `first` up to but without `end`, of those for which `filter` holds. */
interface Segment {
  readonly first: Term;
  readonly end: Term;
  readonly filter: Term;
}

/** An index that a loop moves one way. */
interface Sweep {
  readonly index: Term;
  readonly counter: Term;
  readonly rises: boolean;
  /** Which of the cells that it passes it visits. */
  readonly filter: Term;
  /** How many cells it skips before each visit. To end a segment before them keeps it in range. */
  readonly skips: bigint;
}

function plus(term: Term, offset: bigint): Term {
  return add(term, constant(offset, term.width));
}

function withValue(term: Term, variable: Term, value: Term): Term {
  return collected(substitution(new Map([[variable, value]]))(term));
}

export class Sweeps {
  readonly #sweeps: Sweep[][];
  readonly #comparisons: readonly Term[][];
  /** What whole loops cover. */
  readonly #extents: Segment[];

  /** `relations` are the linear facts of each location. */
  constructor(
    private readonly lexicon: Lexicon,
    private readonly relations: readonly (readonly Term[])[],
    readonly cell: Term,
  ) {
    const { locations } = lexicon.system;
    const terms = locations.map((location) => postOrder(termsOf(location)));
    this.#comparisons = terms.map((own) => own.filter(({ op }) => /^(eq|ult|slt)$/.test(op)));
    this.#sweeps = locations.map(() => []);
    // An outer loop stands where its inner loop is about to start.
    for (let at = locations.length - 1; at > 0; at--) {
      const indices = terms[at].filter(({ op }) => op === "select" || op === "store")
        .sort((a, b) => Number(b.op === "store") - Number(a.op === "store"))
        .map(({ args }) => args[1]).filter(({ width }) => width === cell.width);
      const own = over(locations[at].variables, indices)
        .flatMap((index) => this.#sweepOf(at, index) ?? []);
      const ahead = locations[at].transitions.filter(({ target }) => target > at).flatMap((step) =>
        this.#sweeps[step.target].flatMap(({ index, filter }) => {
          const [before] = over(locations[at].variables, [this.#before(step, index)]);
          return (before && this.#sweepOf(at, before, filter)) ?? [];
        })
      );
      this.#sweeps[at] = outermost([...own, ...ahead]);
    }
    locations.forEach(({ transitions }, at) => {
      for (const step of transitions.filter(({ target }) => target > at)) {
        const { variables } = locations[step.target];
        const kept = over(variables, this.#sweeps[at].map(({ index }) => index))
          .filter((index) => this.#before(step, index) === collected(index));
        const carried = this.#sweeps[at].filter(({ index }) => kept.includes(index));
        this.#sweeps[step.target] = outermost([...this.#sweeps[step.target], ...carried]);
      }
    });
    this.#extents = this.#sweeps.flatMap((sweeps, at) =>
      sweeps.flatMap((sweep) => this.#extentsOf(at, sweep))
    );
  }

  /** The indices that loops are moving. */
  indicesAt(at: number): Term[] {
    return this.#sweeps[at].map(({ index }) => index);
  }

  /** Where loops stop, as far as the variables of `at` can say; first those that most stop at. */
  endsAt(at: number): Term[] {
    const { variables } = this.lexicon.system.locations[at];
    const ends = Map.groupBy(this.#extents.map(({ end }) => end), (end) => end);
    return [...ends.values()].sort((a, b) => b.length - a.length).map(([end]) => end)
      .filter((end) => variablesOf([end]).every((variable) => variables.includes(variable)));
  }

  /** Conditions on the cell, the likeliest first. */
  rangesAt(at: number): Term[] {
    const { cell } = this, zero = constant(0n, cell.width);
    const known = new Set([cell, ...this.lexicon.system.locations[at].variables]);
    const isKnown = (...terms: Term[]): boolean => variablesOf(terms).every((v) => known.has(v));
    const extents = this.#extents.filter(({ first, end, filter }) => isKnown(first, end, filter));
    const behind: Segment[] = [], ahead: Segment[] = [], others: Segment[] = [];
    for (const sweep of this.#sweeps[at]) {
      const { rises, filter } = sweep, start = this.#startOf(at, sweep);
      const edge = rises ? sweep.index : plus(sweep.index, 1n);
      const below = (first: Term, filter: Term): Segment => (
        { first, end: filter === TRUE ? edge : plus(edge, -sweep.skips), filter }
      );
      const above = (end: Term, filter: Term): Segment => ({ first: edge, end, filter });
      if (start) behind.push(rises ? below(start, filter) : above(plus(start, 1n), filter));
      (rises ? behind : ahead).push(below(zero, TRUE));
      for (const extent of extents) {
        if (extent.filter !== TRUE && extent.filter !== filter) continue;
        (rises ? ahead : behind).push(above(extent.end, extent.filter));
        others.push(below(extent.first, extent.filter));
      }
    }
    // An end may be negative when a loop does not run, unless arrays fill half of the indices.
    const signed = !extents.some(({ first, end }) =>
      first === zero && isConstant(end) && toSigned(end.value, end.width) < -CELLS.longestStride
    );
    const ranges = [...behind, ...extents, ...ahead, ...others].map(({ first, end, filter }) =>
      first === end
        ? FALSE
        : allOf([not(less(cell, first, signed)), less(cell, end, signed), filter])
    );
    return [...new Set(ranges)].filter((range) => !isConstant(range) && isKnown(range));
  }

  /** What `index`, its counters and those tied to them are at `at`, when `index` is the cell. */
  inverse(at: number, index: Term): Map<Term, Term> {
    const { cell, lexicon: { rates } } = this, values = new Map([[index, cell]]);
    const { factors, offset } = integerFormOf(index);
    const counters = [...factors].filter(([part]) => rates.isCounter(part))
      .map(([counter, factor]) => ({ counter, factor }))
      .sort((a, b) => Number(abs(b.factor) - abs(a.factor)));
    // Without a loop to follow, the cell is best the number of a struct, whose field is read.
    const [[row, size] = [], other] = linearOf(index).factors;
    if (counters.length === 0 && row && !other && size! > 1n) return new Map([[row, cell]]);
    let rest = [...factors].filter(([part]) => !rates.isCounter(part)).reduce(
      (rest, [part, factor]) =>
        sub(rest, mul(resize(part, cell.width, true), constant(factor, cell.width))),
      plus(cell, -offset),
    );
    if (counters[0]?.factor < 0n) rest = collected(sub(constant(0n, cell.width), rest));
    for (const { counter, factor } of counters) {
      const size = constant(abs(factor), cell.width);
      values.set(counter, resize(udiv(rest, size), counter.width, true));
      rest = urem(rest, size);
    }
    for (const { args: [left, right] } of this.relations[at].filter(({ op }) => op === "eq")) {
      const { factors, offset } = integerFormOf(sub(left, right));
      const [tied, other] = [...factors.keys()].filter((v) => rates.isCounter(v) && !values.has(v));
      if (!tied || other || abs(factors.get(tied)!) !== 1n || factors.size === 1) continue;
      const number = (value: bigint): Term => constant(-value * factors.get(tied)!, tied.width);
      const parts = [...factors].filter(([part]) => part !== tied).map(([part, factor]) =>
        mul(resize(values.get(part) ?? part, tied.width, true), number(factor))
      );
      values.set(tied, parts.reduce(add, number(offset)));
    }
    return values;
  }

  #before({ target, values }: Transition, term: Term): Term {
    const { variables } = this.lexicon.system.locations[target];
    const before = substitution(pairUp(variables, values))(term);
    return isSmall(before) ? collected(before) : before;
  }

  #sweepOf(at: number, index: Term, filter?: Term): Sweep | undefined {
    const { rates } = this.lexicon, variables = variablesOf([index]);
    if (variables.some(({ indexWidth }) => indexWidth > 0)) return undefined;
    const round = this.lexicon.system.locations[at].transitions.find(({ target }) => target === at);
    const moving = variables.filter((variable) => rates.stepAt(at, variable));
    const counter = moving.find((v) => round && this.#before(round, v) !== v) ?? moving[0] ??
      variables.find((variable) => rates.stepOf(variable));
    if (!counter) return undefined;
    const step = rates.stepAt(at, counter) ?? rates.stepOf(counter)!;
    const stride = step * (integerFormOf(index).factors.get(counter) ?? step * step);
    const isLinear = integerFormOf(index).factors.has(counter);
    const sweep = { index, counter, rises: stride > 0n, filter: filter ?? TRUE, skips: 0n };
    if (filter || !isLinear) return sweep;
    filter = this.#filterOf(at, sweep, stride);
    return { ...sweep, filter, skips: filter === TRUE || stride < 0n ? 0n : stride - 1n };
  }

  /** Every so many cells, or the same columns of each row. */
  #filterOf(at: number, sweep: Sweep, stride: bigint): Term {
    const { cell } = this, { index, counter } = sweep, size = abs(stride);
    const start = this.#startOf(at, sweep);
    const modulo = (term: Term, size: bigint): Term => urem(term, constant(size, cell.width));
    if (size > 1n) {
      // A long stride from a start that moves goes down a column.
      if (!start || isConstant(start) === size > CELLS.longestStride) return TRUE;
      return eq(modulo(cell, size), isConstant(start) ? modulo(start, size) : start);
    }
    const [row] = [...integerFormOf(index).factors]
      .filter(([part, factor]) => factor > 1n && this.lexicon.rates.isCounter(part))
      .map(([, factor]) => factor).sort((a, b) => Number(a - b));
    const [last] = this.#limitsOf(at, counter, true), first = this.#entryValue(at, counter);
    if (!row || !last || !first || stride < 0n) return TRUE;
    const [low, high] = [first, last].map((column) => resize(column, cell.width, true));
    return allOf([sle(low, modulo(cell, row)), ult(modulo(cell, row), high)]);
  }

  #entryOf(at: number): [number, Transition] | undefined {
    const { locations } = this.lexicon.system;
    for (let from = at - 1; from >= 0; from--) {
      const step = locations[from].transitions.find(({ target }) => target === at);
      if (step) return [from, step];
    }
  }

  #entryValue(at: number, term: Term): Term | undefined {
    const [, step] = this.#entryOf(at) ?? [];
    if (!step) return undefined;
    // What is computed from inputs has a name only where the step has stored it.
    const { variables } = this.lexicon.system.locations[at];
    const names = variables.map((variable, i) => [step.values[i], variable] as const)
      .filter(([value, variable]) =>
        !isConstant(value) && !variables.includes(value) && !this.lexicon.rates.isCounter(variable)
      );
    return substitution(new Map(names))(this.#before(step, term));
  }

  /** Where the index is before the outermost loop that moves it. */
  #startOf(at: number, { index }: Sweep): Term | undefined {
    const moves = (term: Term): boolean =>
      variablesOf([term]).some((variable) => this.lexicon.rates.isCounter(variable));
    let start = this.#entryValue(at, index);
    for (let depth = 1; start && moves(start) && depth < CELLS.deepestNest; depth++) {
      // A loop that starts at another's counter, as in a sort, covers cells from there.
      if (integerFormOf(start).factors.values().every((factor) => abs(factor) === 1n)) break;
      at = this.#entryOf(at)![0];
      start = this.#entryValue(at, start);
    }
    return start && isSmall(start) ? start : undefined;
  }

  /** The values at which comparisons would stop `moving`. */
  #limitsOf(at: number, moving: Term, rises: boolean): Term[] {
    const parts = variablesOf([moving]).filter((part) => this.lexicon.rates.isCounter(part));
    const core = (term: Term): Term => term.op.endsWith("ext") ? term.args[0] : term;
    return this.#comparisons[at].flatMap(({ op, args }) => {
      const side = args.findIndex((arg) => core(arg) === core(moving)), other = args[1 - side];
      if (side < 0 || variablesOf([other]).some((v) => v.indexWidth > 0 || parts.includes(v))) {
        return [];
      }
      // An overflow check is no end of a loop.
      const extreme = (1n << BigInt(other.width - 1)) - 1n;
      if (isConstant(other) && abs(other.value - extreme) <= 1n) return [];
      const isPast = op !== "eq" && (side === 0) !== rises;
      return plus(resize(core(other), moving.width, true), isPast ? rises ? 1n : -1n : 0n);
    });
  }

  /** Where `counter` may be when its loop ends. One that is never compared may be known to stop. */
  #stopsOf(at: number, counter: Term): Term[] {
    const { rates } = this.lexicon,
      rises = (rates.stepAt(at, counter) ?? rates.stepOf(counter) ?? 1n) > 0n;
    const compared = this.#limitsOf(at, counter, rises).slice(0, CELLS.mostEnds);
    const proved = new Ranges(this.relations[at]).of(counter)?.[rises ? "high" : "low"];
    const isTelling = proved !== undefined && bitLength(abs(proved)) < counter.width - 2;
    return isTelling && compared.every(isConstant)
      ? [...compared, constant(proved, counter.width)]
      : compared;
  }

  #extentsOf(at: number, sweep: Sweep): Segment[] {
    const { index, counter, rises, filter } = sweep, zero = constant(0n, index.width);
    const start = this.#startOf(at, sweep);
    const isOuter = (variable: Term): boolean =>
      variable !== counter && this.lexicon.rates.isCounter(variable);
    const stops = this.#stopsOf(at, counter).map((limit) => withValue(index, counter, limit));
    const [column, current] = filter.op === "eq" && !filter.args.some(isConstant)
      ? filter.args.toSorted((a, b) => Number(b.op === "urem") - Number(a.op === "urem"))
      : [];
    const columns = (column ? stops : []).map((stop) => (
      { first: zero, end: collected(sub(stop, current)), filter: ult(column, current) }
    ));
    const covered = stops.filter((stop) =>
      !variablesOf([stop]).some(isOuter) || !variablesOf([index]).some(isOuter)
    ).map((stop) =>
      rises
        ? { first: start ?? zero, end: plus(stop, -sweep.skips), filter }
        : { first: plus(stop, 1n), end: plus(start ?? stop, 1n), filter }
    );
    const sizes = this.#limitsOf(at, index, true).slice(0, CELLS.mostEnds);
    const ends = [...filter === TRUE ? covered.map(({ end }) => end) : [], ...sizes];
    return [...columns, ...covered, ...ends.map((end) => ({ first: zero, end, filter: TRUE }))];
  }
}

/** Of sweeps that differ only by a constant, the first and the one that trails the others. */
function outermost(sweeps: readonly Sweep[]): Sweep[] {
  const bare = ({ index }: Sweep): Term => termOf({ ...linearOf(index), offset: 0n });
  const lead = ({ index, rises }: Sweep): number =>
    Number(integerFormOf(index).offset) * (rises ? 1 : -1);
  return [...Map.groupBy(sweeps, bare).values()].flatMap((group) => {
    const trailing = group.reduce((a, b) => lead(b) < lead(a) ? b : a);
    return [...new Set([group[0], trailing])];
  }).slice(0, CELLS.mostSweeps);
}
