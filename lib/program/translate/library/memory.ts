// The functions that allocate, free, copy and fill memory.

import { UNKNOWN_TYPE } from "../../../llvm/debug.ts";
import * as terms from "../../../term/build.ts";
import { and, constant, eq, FALSE, ite, not, resize, TRUE } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { shifted } from "../../memory/address.ts";
import type { Site } from "../../steps.ts";
import { loadFrom, storeTo } from "../instructions/accesses.ts";
import { create, scramble } from "../locals.ts";
import { initialises, restOfUnions } from "../survey/initialisers.ts";
import { baseOf } from "../survey/survey.ts";
import { type Call, type Model, type ModelTable, smaller } from "./call.ts";
import { INVALID_ARGUMENT, OUT_OF_MEMORY, setErrno } from "./errno.ts";

/** A volatile struct up to this size is copied word by word, as it may be a device's. */
const LARGEST_DEVICE_STRUCT = 1024;

interface Request {
  readonly size: Term;
  readonly isZeroed?: boolean;
  /** When it cannot succeed. */
  readonly isInvalid?: Term;
  readonly alignment?: Term;
}

export function allocate(
  call: Call,
  { size, isZeroed, isInvalid = FALSE, alignment }: Request,
): Term {
  const { cursor } = call, { registry, position, layout } = cursor, { width } = size;
  const pointer = registry.variable(width), { svComp, mallocSucceeds } = registry.options;
  const tooLarge = terms.ule(constant(2 ** Math.min(width - 1, 46), width), size);
  let fails = isInvalid;
  if (mallocSucceeds) {
    registry.takeForGranted("Allocations succeed.");
    cursor.assume(not(terms.or(isInvalid, tooLarge)));
  } else if (!svComp) {
    const refused = cursor.arbitrary(1, "allocation", call.callee.name, "bool");
    fails = terms.anyOf([refused, isInvalid, tooLarge]);
  }
  const usual = width === 64
    ? 16
    : width === 32
    ? 8
    : layout.alignmentOf({ kind: "int", bits: 64 });
  const wanted = alignment?.op === "const" && isInvalid === FALSE ? Number(alignment.value) : 1;
  cursor.when(fails, () => {
    cursor.node.assign(pointer, cursor.word(0));
    setErrno(call, TRUE, OUT_OF_MEMORY);
  }, () => {
    create(
      cursor,
      {
        name: `heap@${position.line}`,
        storage: "heap",
        position,
        type: UNKNOWN_TYPE,
        unit: 1,
        alignment: Math.max(usual, wanted),
        content: isZeroed ? [] : "uninitialised",
        nests: true,
      },
      size,
      pointer,
    );
    if (!alignment || alignment.op === "const") return;
    cursor.assume(eq(and(pointer, terms.sub(alignment, cursor.word(1))), cursor.word(0)));
  });
  return pointer;
}

function isNoPowerOfTwo(n: Term): Term {
  const zero = constant(0, n.width);
  return terms.or(eq(n, zero), terms.ne(and(n, terms.sub(n, constant(1, n.width))), zero));
}

const posixMemalign: Model = (call) => {
  const { cursor } = call,
    alignment = call.word(1),
    int = (n: number): Term => constant(n, call.intBits);
  const isInvalid = terms.or(
    isNoPowerOfTwo(alignment),
    terms.ult(alignment, cursor.word(alignment.width / 8)),
  );
  const block = allocate(call, { size: call.word(2), alignment, isInvalid }),
    fails = eq(block, cursor.word(0));
  cursor.when(not(fails), () => call.store(call.address(0), block));
  return [ite(fails, ite(isInvalid, int(INVALID_ARGUMENT), int(OUT_OF_MEMORY)), int(0))];
};

/** The fourth argument of the intrinsics says whether the access is volatile. */
function bulkSite(call: Call): Site {
  const { cursor, callee, instruction } = call;
  if (!callee.name.startsWith("llvm.")) return cursor.site();
  const site = cursor.site(call.term(3) === TRUE);
  return { ...site, initialises: initialises(cursor, instruction, instruction.operands[1]) };
}

/** The result of a function that returns its first argument. */
function target(call: Call): Term[] {
  return call.isResultUsed ? [call.pointer(0)] : [call.word(0)];
}

/** Clang initialises a local from a constant, in which the rest of a union only seems to be set. */
function forgetRestOfUnions(call: Call, site: Site): void {
  const { cursor, instruction } = call;
  const { survey } = cursor.frame!,
    [to, from] = [1, 2].map((i) => baseOf(instruction.operands[i], survey.definitions));
  const source = from.kind === "global"
    ? cursor.translation.module.symbols.get(from.key)
    : undefined;
  const declared = to.kind === "local" ? survey.declared.get(to.slot) : undefined;
  if (!declared || source?.kind !== "variable" || !source.name.startsWith("__const.")) return;
  for (const { start, end } of restOfUnions(cursor, source.initialiser!, declared.type)) {
    const name = `the rest of ${declared.name}`;
    scramble(
      cursor,
      shifted(call.address(0), start),
      cursor.word(end - start),
      "uninitialised",
      name,
      { ...site, shown: false },
    );
  }
}

function copy(overlap: "any" | "exact" | "none"): Model {
  return (call) => {
    const { cursor } = call, to = call.address(0), from = call.address(1), length = call.word(2);
    const site = bulkSite(call), bytes = length.op === "const" ? Number(length.value) : Infinity;
    if (site.volatile && bytes <= LARGEST_DEVICE_STRUCT) {
      for (let at = 0, step = cursor.layout.pointerBits / 8; at < bytes; at += step) {
        const type = { kind: "int", bits: 8 * (step = Math.min(step, bytes - at)) } as const;
        storeTo(
          cursor,
          shifted(to, at),
          type,
          loadFrom(cursor, shifted(from, at), type, site),
          site,
        );
      }
    } else cursor.emit({ kind: "copy", to, from, length, overlap, site });
    if (overlap === "exact") forgetRestOfUnions(call, site);
    return target(call);
  };
}

export const MEMORY_MODELS: ModelTable = [
  ["malloc", (call) => [allocate(call, { size: call.word(0) })]],
  ["calloc", (call) => {
    const count = call.word(0), each = call.word(1), isInvalid = terms.umulo(count, each);
    return [allocate(call, { size: terms.mul(count, each), isZeroed: true, isInvalid })];
  }],
  ["aligned_alloc memalign", (call) => {
    const alignment = call.word(0);
    return [
      allocate(call, { size: call.word(1), alignment, isInvalid: isNoPowerOfTwo(alignment) }),
    ];
  }],
  ["posix_memalign", posixMemalign],
  ["alloca", (call) => {
    const { cursor } = call, { position } = cursor, frame = cursor.frame!;
    const object = {
      name: `alloca@${position.line}`,
      storage: "local",
      position,
      type: UNKNOWN_TYPE,
      unit: 1,
      alignment: 8,
      content: "uninitialised",
      nests: true,
    } as const;
    const pointer = cursor.registry.variable(cursor.layout.pointerBits);
    frame.entry.assign(pointer, cursor.word(0));
    frame.locals.set(call.instruction.result, { object, pointer });
    return [create(cursor, object, call.word(0), pointer)];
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
  ["memcpy __memcpy_chk", copy("none")],
  // That is also how a struct is assigned, which it may be to itself.
  ["llvm.memcpy llvm.memcpy.inline", copy("exact")],
  ["memmove __memmove_chk llvm.memmove", copy("any")],
  ["memset __memset_chk llvm.memset llvm.memset.inline", (call) => {
    const to = call.address(0), value = resize(call.term(1), 8, false);
    call.cursor.emit({ kind: "fill", to, value, length: call.word(2), site: bulkSite(call) });
    return target(call);
  }],
  ["__nobound_readable", (call) => call.probe(call.address(0), call.word(1))],
  ["__nobound_receive", (call) => call.receive(call.address(0), call.word(1))],
  ["__nobound_smaller", (call) => [smaller(call.word(0), call.word(1))]],
];
