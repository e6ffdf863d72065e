// Rewrites every step on memory into assignments and checks on the variables of a plan.

import { misaligned } from "../../checks/alignment.ts";
import { unwrittenUse } from "../../checks/uninitialised.ts";
import { or, sub, TRUE, ult } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import { Brackets } from "../contracts/brackets.ts";
import { instantiateQuantifiers } from "../contracts/quantifiers.ts";
import { cutRounds } from "../contracts/rounds.ts";
import { unwind } from "../contracts/unwind.ts";
import { Liveness } from "../flow/liveness.ts";
import { orderFrom, predecessorsIn } from "../flow/order.ts";
import { simplify } from "../flow/simplify.ts";
import type { Node } from "../graph.ts";
import { NOWHERE } from "../program.ts";
import { isMemoryStep, type MemoryStep, type Step, termsOf, variableSetBy } from "../steps.ts";
import { pointerTo } from "./address.ts";
import { lookOf, Looks } from "./analysis/looks.ts";
import { PointsTo } from "./analysis/points_to.ts";
import { type MemoryContext, Plan } from "./layout/plan.ts";
import { narrowPointers } from "./narrow.ts";
import { keyOf } from "./object.ts";
import { lowerLoad, lowerProbe, lowerStore } from "./rewrite/access.ts";
import { lowerDerive } from "./rewrite/arithmetic.ts";
import { lowerBulk } from "./rewrite/bulk.ts";
import { lowerHavoc } from "./rewrite/havoc.ts";
import { lowerInspect } from "./rewrite/inspect.ts";
import {
  lowerCreate,
  lowerEnd,
  lowerFree,
  lowerHandle,
  lowerMeasure,
  prepare,
} from "./rewrite/lifetime.ts";
import { lowerBind } from "./rewrite/members.ts";
import { Witnesses } from "./rewrite/order.ts";
import { exposing } from "./rewrite/real_addresses.ts";
import { References } from "./rewrite/references.ts";
import { Rewriter } from "./rewrite/rewriter.ts";
import { follow, planShadows, uniform } from "./rewrite/shadows.ts";

/** What is lost stays lost, so it is enough to look where runs end and once round each loop. */
function findLeaksInLoops(order: readonly Node[]): void {
  predecessorsIn(order).forEach((predecessors, rank) => {
    if (!predecessors.some((node) => node.rank >= rank)) return;
    const { steps, position = NOWHERE } = order[rank];
    steps.unshift({ kind: "findLeaks", site: { position, volatile: false, shown: false } });
  });
}

/** The terms that `step` computes with, as opposed to those that it only shows. */
function computedBy(step: Step): readonly Term[] {
  if (step.kind === "note") return [];
  if (step.kind === "check") return [step.fails];
  if ((step.kind !== "load" && step.kind !== "store") || !step.site.alignment) return termsOf(step);
  const address = pointerTo(step.kind === "load" ? step.from : step.to);
  return [...termsOf(step), misaligned(address, step.site.alignment).fails];
}

function analysePointers(
  order: readonly Node[],
  computed: readonly Term[],
  { registry: { options: { exposed } }, layout }: MemoryContext,
): PointsTo {
  const first = new PointsTo(order, layout.pointerBits);
  if (!exposed) return first;
  const looks = postOrder(computed).flatMap((term) => lookOf(term, first) ?? []);
  const seeds = looks.flatMap(({ kind, objects }) =>
    exposed !== "all"
      ? objects.filter((object) => exposed.has(keyOf(object)))
      : kind === "bits" || objects.length > 1
      ? objects
      : []
  );
  return exposing(order, computed, first, [...new Set(seeds)]);
}

/**
 * Leaves the graph under `entry` simplified, and without steps on memory. Returns whether pointers
 * are just their values, with no shadows and no checks on how they are looked at.
 */
export function lowerMemory(entry: Node, context: MemoryContext): boolean {
  const { registry } = context, { bounds, capacity, checks } = registry.options;
  if (
    bounds && capacity === 0 && !context.stack && !context.repeated && !checks.has("termination")
  ) {
    unwind(entry, registry, bounds);
  }
  const order = orderFrom(entry);
  if (registry.options.checks.has("leak")) findLeaksInLoops(order);
  const all = order.flatMap(({ steps }) => steps);
  const conditionsOf = ({ edges }: Node): Term[] => edges.map(({ condition }) => condition);
  const computed = [...all.flatMap(computedBy), ...order.flatMap(conditionsOf)];
  const plan = new Plan(order, analysePointers(order, computed, context), context);
  const looks = new Looks(plan, computed), shadows = planShadows(plan, all, looks.atPieces);
  const witnesses = new Witnesses(), brackets = new Brackets();
  for (const step of all) {
    const objects = step.kind === "inspect" ? plan.pointsTo.of(step.pointer).targets.keys() : [];
    for (const object of objects) plan.shared.add(object);
  }
  let references: References | undefined, liveness: Liveness | undefined;
  const lowerStep = (out: Rewriter, step: MemoryStep, node: Node, index: number): void => {
    let live: ((variable: Term) => boolean) | undefined;
    const isLive = (variable: Term): boolean =>
      (live ??= (liveness ??= new Liveness(order, registry)).before(node, index))(variable);
    const variable = step.kind === "load" || step.kind === "bind" ? undefined : variableSetBy(step);
    for (const plane of variable ? shadows.planes : []) {
      out.steps.push(...plane.assign(variable!, () => uniform(variable!, 0)));
    }
    switch (step.kind) {
      case "load":
        return lowerLoad(out, step);
      case "store":
        return lowerStore(out, step);
      case "copy":
      case "fill":
        return lowerBulk(out, step);
      case "probe":
        return lowerProbe(out, step);
      case "derive":
        return lowerDerive(out, step);
      case "bind":
        return lowerBind(out, step);
      case "demand":
        return void out.check(unwrittenUse(step.use, shadows.unwritten!.of(step.value)));
      case "create":
        return lowerCreate(
          out,
          step,
          (instance) => (references ??= new References(plan)).mayReach(instance, isLive),
        );
      case "destroy":
      case "forget":
        return lowerEnd(out, step);
      case "free":
        return lowerFree(out, step);
      case "handle":
        return lowerHandle(out, step);
      case "havoc":
        return lowerHavoc(out, step, () => references ??= new References(plan));
      case "touch":
        return witnesses.lower(out, step);
      case "overlap": {
        const [a, aLength, b, bLength] = step.terms;
        return out.assign(step.variable, or(ult(sub(a, b), bLength), ult(sub(b, a), aLength)));
      }
      case "measure":
        return lowerMeasure(out, step);
      case "inspect":
        return lowerInspect(out, step);
      case "bracket":
        return brackets.lower(out, step);
      case "findLeaks":
        return (references ??= new References(plan)).checkLeaks(out, isLive);
    }
  };
  const shown = (step: Step): Step =>
    step.kind === "note" && step.isPointer
      ? { ...step, terms: step.terms.map((term) => plan.shownAs(term)) }
      : step;
  let isPlain = shadows.planes.length === 0 && plan.placed.length === 0;
  const guards = (terms: readonly Term[]): Step[] => {
    const checks = looks.guards(terms, shadows.pieces);
    isPlain &&= checks.length === 0;
    return checks;
  };
  const rewritten = order.map((node) => {
    const steps: Step[] = [];
    for (const instances of node === entry ? plan.instances.values() : []) {
      for (const instance of instances) {
        prepare(new Rewriter(plan, shadows, steps, NOWHERE), instance);
      }
    }
    node.steps.forEach((step, index) => {
      const first = steps.length;
      steps.push(...guards(computedBy(step)));
      if (!isMemoryStep(step)) steps.push(...follow(shadows, step), shown(step));
      else lowerStep(new Rewriter(plan, shadows, steps, step.site.position), step, node, index);
      if (isMemoryStep(step) && step.site.isUnchecked) {
        steps.push(
          ...steps.splice(first).filter((one) =>
            one.kind !== "check" || one.check.kind === "capacity"
          ),
        );
      }
    });
    return [...steps, ...guards(conditionsOf(node))];
  });
  order.forEach((node, rank) => node.steps = rewritten[rank]);
  if (brackets.has("round")) cutRounds(entry, brackets, plan, shadows);
  simplify(entry, registry);
  if (brackets.has("forall")) instantiateQuantifiers(entry, brackets, registry);
  const isAddress = (term: Term): boolean =>
    term.op === "const" && term.width === context.layout.pointerBits &&
    plan.isAmongObjects(term) === TRUE;
  if (plan.keepsIndexedPointers) narrowPointers(orderFrom(entry), isAddress);
  return isPlain && !brackets.has("forall");
}
