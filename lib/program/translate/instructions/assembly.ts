// Inline assembly, by its constraints: outputs are arbitrary, and memory operands are accessed. That
// holds only for instructions that stay in line and leave the stack and other memory alone.

import type { Instruction, Operand } from "../../../llvm/module.ts";
import { resize } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { mayTolerate } from "../../memory/rewrite/tolerance.ts";
import type { Cursor } from "../context.ts";
import { scramble } from "../locals.ts";
import { leavesOf, Unsupported, type Value, valueOf } from "../value.ts";
import { addressIn } from "./accesses.ts";
import { runMaskAssembly, touchesMask } from "./masks.ts";
import { operandValue } from "./operands.ts";

/** Mnemonics, without the suffixes for flags and widths. */
const IN_LINE = new RegExp(`^(${
  [
    // Hints, barriers and masks.
    "nop|wfi|wfe|sev|yield|pause|dmb|dsb|isb|clrex|fence(\\.i)?|[lms]fence|cpsi[de]|cli|sei|sti",
    "dint|eint|sleep|wdr|hlt|rep|lock",
    // System registers.
    "v?mrs|v?msr|mrc|mcr|csr(r|w|s|c|rw|rs|rc)i?|rd(cycle|time|instret)h?|rdtscp?|cpuid|in|out|sbi|cbi",
    // Moves and arithmetic.
    "mov[wt]?|movz[bw]|mv|li|lui|ldi|mvn|(ld|st)r(ex)?[bh]?|ld[a]?(ex)?[bh]?|stl(ex)?[bh]?|xchg|xadd|cmpxchg",
    "add|addi|adc|sub|subi|sbc|sbb|rsb|neg|inc|dec|[isu]?mul[lh]?|ml[as]|[su]mlal|cmp|tst|test",
    "and|andi|or|orr|ori|eor|xor|xori|not|com|bic|bis|clr|ls[lr]|asr|sh[lr]|sa[lr]|s[lr][la]i?|ro[lr]|rrx",
    "clz|ctz|bs[fr]|[lt]zcnt|popcnt|rbit|rev(16|sh)?|bswap|swap|[su]sat|[su]xt[bh]|q(add|sub)|[su]bfx|bf[ic]",
  ].join("|")
})[sbwlq]?(\\.[wnb])?$`);

/** The stack pointer, the program counter and the return address, as a place to write. */
const SPECIAL = /^%*([er]?sp|pc|lr|ra|[mp]sp(_ns)?|control|r1[345]|__sp_[lh]__|0x3[de])$/i;

function isInLine(statement: string, triple: string): boolean {
  const [, mnemonic, rest] = /^(?:(?:lock|rep)\s+)?(\S+)\s*(.*)$/s.exec(statement)!;
  const operands = rest.split(",").map((operand) => operand.trim());
  // AT&T's and TI's syntax have the target last.
  const target = /^(x86|i\d86|msp430)/.test(triple) ? operands.at(-1)! : operands[0];
  const namesMemory = /[[(@&]/.test(rest.replace(/\$\{[^}]*\}/g, ""));
  return IN_LINE.test(mnemonic.toLowerCase()) && !SPECIAL.test(target) && !namesMemory;
}

/** The instructions of an assembly statement. */
export function statementsOf(text: string): string[] {
  return text.replace(/\/\*.*?\*\/|(^|\s)(@ |\/\/|# )[^\n]*/gs, "").split(/[\n;]/)
    .map((statement) => statement.trim()).filter((statement) => statement !== "");
}

function callOnMasks(
  cursor: Cursor,
  { operands, type }: Instruction,
  statements: readonly string[],
  constraints: string,
): Value {
  const leaves = leavesOf(cursor.layout, type), values = new Map<string, Term>();
  if (constraints.includes("*")) throw new Unsupported("assembly with both masks and memory");
  constraints.split(",").slice(leaves.length, leaves.length + operands.length - 1).forEach(
    (constraint, i) => {
      const number = /^\d+$/.test(constraint) ? constraint : leaves.length + i;
      values.set(`$${number}`, cursor.scalars(operandValue(cursor, operands[i + 1]))[0]);
    },
  );
  runMaskAssembly(cursor, statements, values);
  return valueOf(
    type,
    leaves.map((leaf, i) => {
      const bits = cursor.layout.bitsOf(leaf.type);
      return resize(
        values.get(`$${i}`) ?? cursor.arbitrary(bits, "system", "assembly", "unsigned"),
        bits,
        false,
      );
    }),
  );
}

export function callAssembly(
  cursor: Cursor,
  instruction: Instruction,
  { text, constraints }: Operand & { kind: "assembly" },
): Value {
  const { operands, attributes, type } = instruction;
  const { layout, translation } = cursor, statements = statementsOf(text);
  if (touchesMask(cursor, statements)) {
    return callOnMasks(cursor, instruction, statements, constraints);
  }
  const unknown = statements.find((statement) => !isInLine(statement, translation.module.triple));
  if (unknown && !mayTolerate(cursor.registry.options)) {
    throw new Unsupported(`the assembly instruction "${unknown}"`);
  }
  const source = unknown ? "approximation" : "system";
  const isEmpty = statements.length === 0, leaves = leavesOf(layout, type);
  if (!isEmpty) {
    cursor.registry.takeForGranted(
      "Assembly gives its outputs any values, and changes nothing else.",
      cursor.position,
    );
  }
  const all = constraints.split(",").filter((constraint) =>
    constraint !== "" && constraint[0] !== "~"
  );
  const inRegisters = all.flatMap((constraint, i) => /^=(?!\*)/.test(constraint) ? [i] : []);
  const results: (Term | undefined)[] = leaves.map(() => undefined);
  all.filter((_, i) => !inRegisters.includes(i)).forEach((constraint, i) => {
    const operand = operands[i + 1], { element } = attributes[i] ?? {};
    if (!operand || (constraint.includes("*") && !element)) {
      throw new Unsupported("these assembly operands");
    }
    if (element) {
      const at = addressIn(cursor, operand), length = cursor.word(layout.sizeOf(element));
      const writes = constraint[0] === "=";
      // CMSIS gives the address of a device register like this.
      if (at.root.op === "const" && at.root.value !== 0n) return;
      if (writes && !isEmpty) scramble(cursor, at, length, source, "assembly");
      else cursor.emit({ kind: "probe", at, length, writes, site: cursor.site() });
    } else if (isEmpty && /^\d+$/.test(constraint)) {
      // Without instructions, an output that is tied to an input only hides it from the compiler.
      results[inRegisters.indexOf(Number(constraint))] =
        cursor.scalars(operandValue(cursor, operand))[0];
    }
  });
  return valueOf(
    type,
    leaves.map((leaf, i) => {
      const bits = layout.bitsOf(leaf.type), tied = results[i];
      if (!tied && leaf.type.kind === "pointer") cursor.registry.makesPointers = true;
      return tied
        ? resize(tied, bits, false)
        : cursor.arbitrary(bits, source, "assembly", "unsigned");
    }),
  );
}
