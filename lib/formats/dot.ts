// A program's control-flow graph for Graphviz, after inlining. It is a picture, not a model: long
// expressions and long blocks are cut short.

import type { System } from "../encode/system.ts";
import type { Block, Program, Statement } from "../program/program.ts";
import { toSigned } from "../term/bits.ts";
import { TRUE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { type Legend, place } from "./legend.ts";
import { Output } from "./output.ts";

const MAX_DEPTH = 3;
const MAX_STATEMENTS = 12;

const INFIX: Partial<Record<Term["op"], string>> = {
  and: "&",
  or: "|",
  xor: "^",
  add: "+",
  sub: "-",
  mul: "*",
  sdiv: "/",
  srem: "%",
  udiv: "/u",
  urem: "%u",
  shl: "<<",
  ashr: ">>",
  lshr: ">>u",
  eq: "==",
  slt: "<",
  ult: "<u",
};

/** The blocks of `program` that a path reaches. Those where a step of `system` starts are bold. */
export function writeDot(program: Program, system: System, legend: Legend): Uint8Array {
  const output = new Output();
  const starts = new Set(system.locations.map(({ block }) => block));

  function expression(term: Term, depth: number = 0): string {
    const { op, args, width } = term;
    if (op === "const") return String(width > 1 ? toSigned(term.value, width) : term.value);
    if (op === "var") return legend.name(term);
    if (depth === MAX_DEPTH) return "...";
    const [a, b, ...rest] = args.map((arg) => expression(arg, depth + 1));
    const grouped = (text: string): string => depth > 0 ? `(${text})` : text;
    if (op === "not") return `${width === 1 ? "!" : "~"}${a}`;
    if (op === "select") return `${a}[${b}]`;
    if (op === "ite") return grouped(`${a} ? ${b} : ${rest[0]}`);
    if (INFIX[op]) return grouped(`${a} ${INFIX[op]} ${b}`);
    return `${op}(${[a, b, ...rest].slice(0, args.length).join(", ")})`;
  }

  function describe(statement: Statement): string[] {
    switch (statement.kind) {
      case "assign":
        return [`${expression(statement.variable)} = ${expression(statement.value)}`];
      case "input":
        return [`input ${expression(program.inputs[statement.input].variable)}`];
      case "assume":
        return [`assume ${expression(statement.condition)}`];
      case "check":
        return [`check ${legend.check(statement.check)}`];
      case "note":
      case "recall":
        return [];
    }
  }

  function node({ statements, position }: Block, at: number): string {
    const lines = statements.flatMap(describe);
    const hidden = lines.length - MAX_STATEMENTS;
    if (hidden > 1) lines.splice(MAX_STATEMENTS, hidden, `... ${hidden} more`);
    const title = at === 0 ? "start" : position ? `loop at ${place(position)}` : `block ${at}`;
    const label = [title, ...lines].map((line) => `${escaped(line)}\\l`).join("");
    const checks = statements.some(({ kind }) => kind === "check") ? ', color="firebrick"' : "";
    return `  b${at} [label="${label}"${checks}${starts.has(at) ? ", penwidth=3" : ""}];`;
  }

  output.line("digraph program {");
  output.line('  node [shape=box, fontname="monospace", fontsize=10];');
  output.line('  edge [fontname="monospace", fontsize=10];');
  const reached = new Set([0]);
  for (const at of reached) {
    output.line(node(program.blocks[at], at));
    for (const { condition, target } of program.blocks[at].edges) {
      const label = condition === TRUE ? "" : ` [label=" ${escaped(expression(condition))} "]`;
      output.line(`  b${at} -> b${target}${label};`);
      reached.add(target);
    }
  }
  output.line("}");
  return output.bytes;
}

/** Graphviz reads backslash escapes and HTML entities inside quotes. */
function escaped(text: string): string {
  return text.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;");
}
