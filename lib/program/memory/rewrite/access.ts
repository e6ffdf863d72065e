// Loads and stores, of objects and of memory-mapped registers.

import { anyOf, constant, eq, FALSE, ite, not, or } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { MemoryStep, Site } from "../../steps.ts";
import { type Address, pointerTo } from "../address.ts";
import { isExact } from "../analysis/offsets.ts";
import type { Reach } from "../analysis/reach.ts";
import type { Changes } from "../layout/instance.ts";
import { type Candidate, candidatesOf, readAt, writeAt } from "./candidates.ts";
import { checkDeclaredType } from "./declared_types.ts";
import type { Rewriter } from "./rewriter.ts";
import { isFollowed, isNullish, validate } from "./validity.ts";

/** When a volatile access goes to a device: to an address that is neither null nor an object's. */
function deviceCondition(
  out: Rewriter,
  reach: Reach,
  candidates: readonly Candidate[],
  site: Site,
): Term {
  const { root } = reach.address;
  if (!site.volatile || isFollowed(reach)) return FALSE;
  out.registry.takeForGranted(
    "A volatile access to an address outside all objects goes to a device: a read gives any " +
      "value, and a write changes nothing.",
  );
  const isOwned = anyOf(candidates.map(({ instance }) => instance.owns(root)));
  return not(or(isNullish(out, root), isOwned));
}

/** Checks the access of a scalar, and returns where it may go. */
function locate(
  out: Rewriter,
  address: Address,
  { width }: Term,
  site: Site,
  writes: boolean,
): { candidates: Candidate[]; device: Term } {
  const reach = out.plan.reacher.of(address, width / 8), candidates = candidatesOf(out, reach);
  const device = deviceCondition(out, reach, candidates, site);
  const length = constant(width / 8, address.root.width);
  validate(out, { reach, candidates, length, writes, active: not(device), site });
  return { candidates, device };
}

export function lowerLoad(
  out: Rewriter,
  { from, variable, site }: MemoryStep & { kind: "load" },
): void {
  const { candidates, device } = locate(out, from, variable, site, false),
    bytes = variable.width / 8;
  const changing = (kind: "certainly" | "perhaps"): Candidate[] =>
    candidates.filter(({ instance: { object } }) =>
      kind === "perhaps"
        ? site.volatile && object.changes === "if unwritten" && !out.plan.written.has(object)
        : object.changes === "always" || (site.volatile && object.changes === "if volatile")
    );
  let value = readAt(candidates, 0, bytes);
  const [only, other] = candidates, at = only?.target.at;
  for (const part of at && !other && isExact(at) ? only.instance.partsAt(at.low, bytes) : []) {
    if (part.variable.op === "var" && !part.row) {
      out.registry.noteRead(site.position, part.variable);
    }
  }
  for (const [kind, source] of [["certainly", "volatile"], ["perhaps", "approximation"]] as const) {
    const fresh = changing(kind), address = pointerTo(from);
    const isFresh = or(
      kind === "certainly" ? device : FALSE,
      anyOf(fresh.map(({ chosen }) => chosen)),
    );
    if (isFresh === FALSE) continue;
    const name = fresh[0]?.instance.name ??
      (address.op === "const" ? `*0x${address.value.toString(16)}` : "a device register");
    const origin = { source, name, interpretation: "unsigned" } as const;
    value = ite(isFresh, out.input(out.registry.variable(variable.width), origin), value);
  }
  if (out.invalid !== FALSE) {
    const origin = {
      source: "approximation",
      name: "an invalid read",
      interpretation: "unsigned",
    } as const;
    value = ite(out.invalid, out.input(out.registry.variable(variable.width), origin), value);
  }
  for (const plane of out.shadows.planes) {
    const zero = constant(0, variable.width);
    const shadow = (): Term => ite(device, zero, readAt(plane.among(candidates), 0, bytes));
    out.steps.push(...plane.assign(variable, shadow));
  }
  out.assign(variable, value);
  checkDeclaredType(out, candidates, site, variable);
}

export function lowerStore(
  out: Rewriter,
  { to, value, site }: MemoryStep & { kind: "store" },
): void {
  const { candidates, device } = locate(out, to, value, site, true), { plan } = out;
  checkDeclaredType(out, candidates, site, value);
  const changes: Changes = new Map(), active = not(or(device, out.invalid));
  for (const plane of out.shadows.planes) {
    writeAt(plane.among(candidates), 0, plane.of(value), active, changes);
  }
  writeAt(candidates, 0, value, active, changes);
  const isNamed = candidates.length === 0 ||
    candidates.some(({ instance }) => instance.object.name);
  if (site.shown && isNamed) {
    const { display } = plan.context;
    out.steps.push({
      kind: "note",
      position: site.position,
      terms: [plan.shownAs(pointerTo(to)), plan.shownAs(value)],
      describe: ([address, bits]) => display.write(address as bigint, bits as bigint, value.width),
      sets: [...changes.keys()],
    });
  }
  out.commit(changes);
}

export function lowerProbe(
  out: Rewriter,
  { at, length, writes, site }: MemoryStep & { kind: "probe" },
): void {
  const reach = out.plan.reacher.of(at, 0), active = not(eq(length, constant(0, length.width)));
  validate(out, { reach, candidates: candidatesOf(out, reach), length, writes, active, site });
}
