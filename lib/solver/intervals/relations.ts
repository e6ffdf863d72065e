// What a comparison that is known to hold says about the affine forms in it: it bounds each of its
// unknowns by the others, and it bounds other forms that are nearly multiples of its own.

import { PRUNING } from "../../support/tuning.ts";
import type { Span } from "./domain.ts";
import { combine, type Form, type Operand, sizeOf, spanOf } from "./forms.ts";
import type { Network } from "./network.ts";

/** A form that lies in `span`, which may be unbounded, given the decisions in `reasons`. */
export interface Relation extends Operand {
  readonly reasons: number;
}

/** The form of a cell. */
export interface Known extends Relation {
  /** Whether the form is just the cell's own unknown. */
  readonly isFree: boolean;
}

/** Narrows the free cells in a relation; `known` has the forms by cell. False if none fit. */
export function confineUnknowns(
  network: Network,
  { form, span: target, reasons }: Relation,
  known: ReadonlyMap<number, Known>,
): boolean {
  const { low, high } = spanOf(form);
  const slack = (sizeOf(form) + 1) * 2 ** -48;
  return form.unknowns.every((unknown, at) => {
    const free = known.get(unknown);
    if (!free?.isFree) return true;
    // How far the unknown can be from the end that pushes the form up, and from the other.
    const weight = form.weights[at];
    const fromTop = (high - target.low + slack) / Math.abs(weight);
    const fromBottom = (target.high - low + slack) / Math.abs(weight);
    if (fromTop >= 2 && fromBottom >= 2) return true;
    const [below, above] = weight > 0 ? [fromTop, fromBottom] : [fromBottom, fromTop];
    const { centre, radius } = free.form;
    const error = sizeOf(free.form) * 2 ** -48 + Number.MIN_VALUE;
    const cell = network.cells[unknown];
    const least = centre + radius * (1 - Math.min(below, 2)) - error;
    const greatest = centre + radius * (Math.min(above, 2) - 1) + error;
    return network.assume(cell, cell.domain.within(least, greatest), reasons);
  });
}

/** Bounds on `form`, written as a multiple of the relation that cancels `pivot`, and a rest. */
function boundVia(form: Form, relation: Relation, pivot: number, own: number): Span | undefined {
  const weight = form.weights[form.unknowns.indexOf(relation.form.unknowns[pivot])];
  const factor = weight / relation.form.weights[pivot];
  if (!factor || !Number.isFinite(factor)) return undefined;
  const rest = spanOf(combine(own, [form, 1], [relation.form, -factor]));
  if (!Number.isFinite(rest.high - rest.low)) return undefined;
  const ends = [factor * relation.span.low, factor * relation.span.high];
  const sum = (a: number, b: number, outwards: number): number =>
    a + b + outwards * (Math.abs(a) + Math.abs(b)) * 2 ** -50;
  const low = sum(rest.low, Math.min(...ends), -1), high = sum(rest.high, Math.max(...ends), 1);
  return low <= high ? { low, high } : undefined;
}

/** Narrows cells by `relations`, and checks these against each other. False on a contradiction. */
export function applyRelations(
  network: Network,
  relations: readonly Relation[],
  known: ReadonlyMap<number, Known>,
): boolean {
  const own = network.cells.length;
  const isShort = ({ form }: Relation): boolean => form.unknowns.length <= PRUNING.longestRelation;
  const tried = relations.filter(isShort).slice(0, PRUNING.mostRelations);
  const cells = tried.length > 0
    ? [...known].filter(([, cell]) => !cell.isFree && isShort(cell))
    : [];
  network.work += tried.length * cells.length >> 1;
  return tried.every((relation) => {
    const sizes = relation.form.weights.map(Math.abs), pivot = sizes.indexOf(Math.max(...sizes));
    return relations.every(({ form, span, reasons }) => {
      const bound = boundVia(form, relation, pivot, own);
      network.reasons = reasons | relation.reasons;
      return !bound || (bound.low <= span.high && span.low <= bound.high);
    }) && cells.every(([index, { form, span, reasons }]) => {
      const bound = boundVia(form, relation, pivot, own), cell = network.cells[index];
      return !bound || (bound.low <= span.low && span.high <= bound.high) ||
        network.assume(cell, cell.domain.within(bound.low, bound.high), reasons | relation.reasons);
    });
  });
}
