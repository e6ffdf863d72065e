// The checks that compare an access with the type that its object was declared with.

import { unnamedValue } from "../../../checks/enum_range.ts";
import { forbiddenAlias } from "../../../checks/type.ts";
import type { SourceType } from "../../../llvm/debug.ts";
import { add, and, anyOf, constant, eq, not, TRUE, ult, urem } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Site } from "../../steps.ts";
import { sumOf } from "../address.ts";
import type { Candidate } from "./candidates.ts";
import type { Rewriter } from "./rewriter.ts";

/** A scalar of a type, and when it is the one at some offset. */
interface Scalar {
  readonly type: SourceType;
  readonly when: Term;
  readonly inUnion: boolean;
}

/** The scalars of `type` that may start at the byte `offset`. */
function scalarsAt(type: SourceType, offset: Term): Scalar[] {
  const word = (value: number): Term => constant(value, offset.width);
  if (type.kind === "array" && type.element.bits > 0) {
    return scalarsAt(type.element, urem(offset, word(type.element.bits / 8)));
  }
  if (type.kind !== "record") return [{ type, when: eq(offset, word(0)), inUnion: false }];
  return type.members.filter(({ bitOffset }) => bitOffset % 8 === 0).flatMap((member) => {
    const inner = add(offset, word(-member.bitOffset / 8));
    const isInside = member.bits > 0 ? ult(inner, word(Math.ceil(member.bits / 8))) : TRUE;
    return scalarsAt(member.type, inner).map(({ type: scalar, when, inUnion }) => (
      { type: scalar, when: and(isInside, when), inUnion: inUnion || type.isUnion === true }
    ));
  });
}

function mayAlias(type: SourceType, through: NonNullable<Site["through"]>, bits: number): boolean {
  const kind = ["signed", "unsigned", "bool"].includes(type.kind) ? "int" : type.kind;
  // The 80 bits of x87's long double are padded.
  return kind === "unknown" || (kind === through.kind && (type.bits === bits || bits === 80));
}

/** Checks the load or store of `value`. */
export function checkDeclaredType(
  out: Rewriter,
  candidates: readonly Candidate[],
  { through }: Site,
  value: Term,
): void {
  const checksEnums = out.registry.options.checks.has("enum-range");
  for (const { instance, chosen, offset, indices } of through || checksEnums ? candidates : []) {
    const { type, storage } = instance.object;
    const scalars = scalarsAt(type, sumOf(constant(offset, instance.base.width), indices));
    if (through && storage !== "heap" && type.kind !== "unknown") {
      const fitting = scalars.filter((scalar) => mayAlias(scalar.type, through, value.width));
      const fails = and(chosen, not(anyOf(fitting.map(({ when }) => when))));
      out.check(forbiddenAlias(through.name, fails));
    }
    for (const { type, when, inUnion } of checksEnums ? scalars : []) {
      if (!("constants" in type) || !type.constants || type.bits !== value.width || inUnion) {
        continue;
      }
      const fault = unnamedValue(value, type.constants.keys(), type.kind === "signed");
      out.check({ ...fault, fails: and(and(chosen, when), fault.fails) });
    }
  }
}
