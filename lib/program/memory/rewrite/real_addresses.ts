// Real addresses, for the objects whose addresses a program looks at. Each is an input, bound only
// by its alignment and by the other objects that are alive.

import { components } from "../../../support/graph.ts";
import * as terms from "../../../term/build.ts";
import { add, allOf, and, constant, eq, ite, not, or, ule } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { postOrder } from "../../../term/walk.ts";
import type { Node } from "../../graph.ts";
import { nullPage } from "../address.ts";
import { PointsTo } from "../analysis/points_to.ts";
import type { MemoryObject } from "../object.ts";
import type { Rewriter } from "./rewriter.ts";

/**
 * Where pointers can point if `seeds` have real addresses. So must all objects that meet one of
 * those in a term, since a real address and one in a slot cannot be told apart.
 */
export function exposing(
  order: readonly Node[],
  computed: readonly Term[],
  first: PointsTo,
  seeds: readonly MemoryObject[],
): PointsTo {
  const all = seeds.length > 0 ? postOrder(computed) : [];
  for (let pointsTo = first;;) {
    const neighbours = new Map<MemoryObject, Set<MemoryObject>>();
    const near = (object: MemoryObject): Set<MemoryObject> =>
      neighbours.get(object) ?? neighbours.set(object, new Set()).get(object)!;
    for (const term of all) {
      const [one, ...others] = [term, ...term.op === "ite" ? [] : term.args]
        .flatMap((part) => [...pointsTo.of(part).targets.keys()])
        .filter(({ address }) => address === undefined);
      for (const other of others) near(one).add(other), near(other).add(one);
    }
    const exposed = components(seeds, (object) => [...near(object)]).flatMap(({ members }) =>
      members
    );
    if (exposed.length <= pointsTo.exposed.size) return pointsTo;
    pointsTo = new PointsTo(order, pointsTo.pointerBits, new Set(exposed));
  }
}

/** Gives the chosen instance of `object` any address at which `size` bytes are free. */
export function place(
  out: Rewriter,
  object: MemoryObject,
  chosen: readonly Term[],
  size: Term,
): void {
  const { plan } = out, { width } = size, instances = plan.instances.get(object)!;
  const word = (value: number | bigint): Term => constant(value, width);
  const name = `&${instances[0].name}`, lowBits = Math.log2(object.alignment ?? 1);
  const origin = { source: "system", name, interpretation: "pointer" } as const;
  const chosenBase = out.input(out.registry.variable(width), origin);
  const high = terms.extract(chosenBase, lowBits, width - lowBits);
  const base = lowBits > 0 ? terms.concat(high, constant(0, lowBits)) : high;
  // Even an empty object has an address of its own.
  const endOf = (start: Term, bytes: Term): Term =>
    add(start, ite(eq(bytes, word(0)), word(1), bytes));
  const end = endOf(base, size), top = word(-nullPage(width));
  const avoids = (from: Term, to: Term): Term => or(ule(end, from), ule(to, base));
  const others = plan.placed.filter((other) =>
    other.base.op === "var" && (other.object !== object || object.nests) && !object.isMarker &&
    !other.object.isMarker
  );
  const condition = allOf([
    eq(base, chosenBase),
    and(ule(word(plan.lowest), base), and(terms.ult(base, end), ule(end, top))),
    ...plan.fixed.map(({ start, end }) => avoids(word(start), word(end))),
    ...others.map((other) =>
      or(not(other.alive), avoids(other.base, endOf(other.base, other.size)))
    ),
  ]);
  out.steps.push({ kind: "assume", condition });
  instances.forEach((instance, i) =>
    out.assign(instance.base, ite(chosen[i], base, instance.base))
  );
}

/** Records which dead objects the new `object` may have taken the place of. */
export function noteBirth(out: Rewriter, object: MemoryObject, chosen: readonly Term[]): void {
  const own = out.plan.instances.get(object)!;
  for (const other of out.plan.compared.has(object) ? out.plan.compared : []) {
    if (other.storage !== object.storage) continue;
    for (const instance of out.plan.instances.get(other)!) {
      const { isOverbuilt, alive } = instance, isNew = chosen[own.indexOf(instance)] ?? terms.FALSE;
      if (isOverbuilt.op === "var") out.assign(isOverbuilt, and(not(alive), not(isNew)));
    }
  }
}
