// Reads BTOR2 back into terms and runs it, as Debian has no BTOR2 tool to do so.

import * as b from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import type { Term, Value } from "../../lib/term/term.ts";

// deno-fmt-ignore
const OPERATIONS: Record<string, (...args: Term[]) => Term> = {
  not: b.not, and: b.and, or: b.or, xor: b.xor, add: b.add, sub: b.sub, mul: b.mul,
  udiv: b.udiv, urem: b.urem, sdiv: b.sdiv, srem: b.srem, sll: b.shl, srl: b.lshr, sra: b.ashr,
  concat: b.concat, ite: b.ite, eq: b.eq, ult: b.ult, slt: b.slt, read: b.select, write: b.store,
};

/** Whether a bad state is reached within `steps`, with inputs from `input` by their names. */
export function btor2Fails(file: Uint8Array, steps: number, input: (name: string) => bigint) {
  const sorts: [number, number][] = [], nodes: Term[] = [], bad: Term[] = [];
  const inputs = new Map<Term, Value>(),
    first = new Map<Term, Term>(),
    next = new Map<Term, Term>();
  for (const line of new TextDecoder().decode(file).trim().split("\n")) {
    if (line.startsWith(";")) continue;
    const [id, op, sort, ...rest] = line.split(" ");
    const [x, y, z] = rest.map(Number), [width, indexWidth] = sorts[+sort] ?? [];
    if (op === "sort") sorts[+id] = rest.length === 1 ? [x, 0] : [sorts[y][0], sorts[x][0]];
    else if (op === "bad") bad.push(nodes[+sort]);
    else if (op === "next") next.set(nodes[x], nodes[y]);
    else if (op === "init") {
      first.set(nodes[x], indexWidth ? b.filled(nodes[y], indexWidth) : nodes[y]);
    } else {
      const special: Record<string, () => Term> = {
        state: () => b.fresh("state", width, indexWidth),
        input: () => b.fresh("input", width, indexWidth),
        constd: () => b.constant(BigInt(rest[0]), width),
        slice: () => b.extract(nodes[x], z, y - z + 1),
        uext: () => b.zext(nodes[x], nodes[x].width + y),
        sext: () => b.sext(nodes[x], nodes[x].width + y),
      };
      const node = special[op]?.() ?? OPERATIONS[op](...rest.map((arg) => nodes[+arg]));
      if (node.width !== width || node.indexWidth !== indexWidth) throw new Error(`sort: ${line}`);
      if (op === "input" && !indexWidth) inputs.set(node, input(rest[0]));
      nodes[+id] = node;
    }
  }
  let valueOf = evaluator(new Map());
  for (let step = 0; step <= steps; step++) {
    const state = [...step === 0 ? first : next].map(([own, term]) =>
      [own, valueOf(term)] as const
    );
    valueOf = evaluator(new Map([...state, ...inputs]));
    if (bad.some((term) => valueOf(term))) return true;
  }
  return false;
}
