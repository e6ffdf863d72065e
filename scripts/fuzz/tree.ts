// Generated C as a tree of text, in which every part knows what could stand in its place. That is
// all that shrinking needs to know of C.

/** A piece of source. `@` stands for the prefix that keeps one program's names from another's. */
export type Code = string | Branch;

export interface Branch {
  readonly parts: readonly Code[];
  /** An expression shrinks to a constant or to one inside it; a statement to nothing or its body. */
  readonly role?: "expression" | "statement";
}

type Hole = Code | number | bigint | readonly Code[];

function template(role?: Branch["role"]): (text: TemplateStringsArray, ...holes: Hole[]) => Branch {
  const codeOf = (hole: Hole): Code =>
    Array.isArray(hole) ? { parts: hole } : typeof hole === "object" ? hole as Branch : `${hole}`;
  return (text, ...holes) => ({
    role,
    parts: text.flatMap((piece, at) => at < holes.length ? [piece, codeOf(holes[at])] : [piece]),
  });
}

/** Text that must stay as it is, around parts that may shrink. */
export const fixed = template();
/** An expression without side effects, which needs no parentheses around it. */
export const expression = template("expression");
/** Whole lines that can be left out. */
export const statement = template("statement");

export function textOf(code: Code): string {
  return typeof code === "string" ? code : code.parts.map(textOf).join("");
}

function nearest(code: Code, role: Branch["role"]): Code[] {
  if (typeof code === "string") return [];
  return code.role === role ? [code] : code.parts.flatMap((part) => nearest(part, role));
}

/** What could replace `branch`, the boldest first. */
export function replacements(branch: Branch): Code[] {
  if (!branch.role) return [];
  const inner = branch.parts.flatMap((part) => nearest(part, branch.role));
  if (branch.role === "expression") return ["1", ...inner];
  return inner.length > 0 ? ["", { parts: ["{\n", ...inner, "}\n"] }] : [""];
}

/** The branches of `code`, outer ones first. */
export function branchesOf(code: Code): Branch[] {
  const found = typeof code === "string" ? [] : [code];
  for (const { parts } of found) found.push(...parts.filter((part) => typeof part !== "string"));
  return found;
}

/** `code` with `replacement` wherever `target` was. */
export function replaced(code: Code, target: Branch, replacement: Code): Code {
  if (code === target) return replacement;
  if (typeof code === "string") return code;
  const parts = code.parts.map((part) => replaced(part, target, replacement));
  return parts.every((part, at) => part === code.parts[at]) ? code : { ...code, parts };
}

/** `source` with its lines indented by their braces. */
export function indented(source: string): string {
  let depth = 0;
  return source.split("\n").map((line) => {
    const own = depth - Number(line.startsWith("}"));
    depth += line.split("{").length - line.split("}").length;
    return line && "  ".repeat(Math.max(own, 0)) + line;
  }).join("\n");
}
