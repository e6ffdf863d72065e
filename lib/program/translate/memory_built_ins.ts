// The built-in functions that allocate, free, copy and fill memory.

import { UNKNOWN_TYPE } from "../../llvm/debug.ts";
import * as terms from "../../term/build.ts";
import { constant, FALSE, resize, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { Node } from "../graph.ts";
import { addressAt } from "../memory/address.ts";
import type { Call, ModelTable } from "./built_in_call.ts";
import type { Cursor } from "./context.ts";
import { integerIntrinsic } from "./integers.ts";
import { create, destroy } from "./variables.ts";

function allocate(call: Call, size: Term, zeroed: boolean, overflows: Term = FALSE): Term[] {
  const { cursor } = call, { registry, position } = cursor, { width } = size;
  const pointer = registry.variable(width), after = new Node();
  let fails = overflows;
  const { svComp, mallocSucceeds } = registry.options;
  const tooLarge = terms.ule(constant(2 ** Math.min(width - 1, 46), width), size);
  if (mallocSucceeds) {
    registry.assumptions.add("Allocations succeed.");
    cursor.assume(terms.not(terms.or(overflows, tooLarge)));
  } else if (!svComp) {
    const refused = cursor.arbitrary(1, "allocation", call.callee.name, "bool");
    fails = terms.anyOf([refused, overflows, tooLarge]);
  }
  const [failure, success] = cursor.node.fork(fails);
  failure.assign(pointer, constant(0, width));
  failure.jump(after);
  cursor.node = success;
  const name = `heap@${position.line}`, content = zeroed ? [] : "uninitialised" as const;
  const object = { name, storage: "heap", position, type: UNKNOWN_TYPE, unit: 1, content } as const;
  create(cursor, { ...object, nests: true }, size, pointer);
  cursor.node = cursor.node.jump(after);
  return [pointer];
}

/** Overwrites a range with approximated bytes. */
function scramble(call: Call): void {
  const { cursor } = call, length = call.word(1);
  const object = {
    name: "",
    storage: "local",
    position: cursor.position,
    type: UNKNOWN_TYPE,
    unit: 1,
    content: "approximation",
  } as const;
  const pointer = create(cursor, object, length), from = addressAt(pointer);
  cursor.emit({ kind: "copy", to: call.address(0), from, length, site: cursor.hiddenSite() });
  destroy(cursor, { object, pointer });
}

/** The fourth argument of the intrinsics says whether the access is volatile. */
function bulkSite(call: Call): ReturnType<Cursor["site"]> {
  return call.cursor.site(call.callee.name.startsWith("llvm.") && call.term(3) === TRUE);
}

export const MEMORY_MODELS: ModelTable = [
  ["malloc", (call) => allocate(call, call.word(0), false)],
  ["calloc", (call) => {
    const count = call.word(0), size = call.word(1);
    return allocate(call, terms.mul(count, size), true, terms.umulo(count, size));
  }],
  [
    "free",
    (call) => call.cursor.emit({ kind: "free", pointer: call.word(0), site: call.cursor.site() }),
  ],
  ["__nobound_block_size", (call) => {
    const pointer = call.word(0), variable = call.cursor.registry.variable(pointer.width);
    call.cursor.emit({ kind: "measure", variable, pointer, site: call.cursor.site() });
    return [variable];
  }],
  ["memcpy memmove llvm.memcpy llvm.memcpy.inline llvm.memmove", (call) => {
    const to = call.address(0), from = call.address(1);
    call.cursor.emit({ kind: "copy", to, from, length: call.word(2), site: bulkSite(call) });
    return [call.word(0)];
  }],
  ["memset llvm.memset llvm.memset.inline", (call) => {
    const to = call.address(0), value = resize(call.term(1), 8, false);
    call.cursor.emit({ kind: "fill", to, value, length: call.word(2), site: bulkSite(call) });
    return [call.word(0)];
  }],
  ["__nobound_scramble", scramble],
  ["__nobound_smaller", (call) => integerIntrinsic("umin", [call.word(0), call.word(1)])],
];
