// The words that go into an emitted file beside the system: what its variables are called in C,
// and what a reachable goal means.

import type { System } from "../encode/system.ts";
import type { Check, Position, Program } from "../program/program.ts";
import type { Term } from "../term/term.ts";

/** Text for an emitted file. None of it holds a line break or another control character. */
export class Legend {
  /** Sentences for the top of the file. */
  readonly notes: string[] = [];
  /** The notes that the user must not miss. */
  readonly warnings: string[] = [];
  private readonly wanted: Map<Term, string> = new Map();
  private readonly names: Map<Term, string> = new Map();
  private readonly uses: Map<string, number> = new Map();

  constructor(private readonly program: Program, system: System) {
    for (const { variable, source, name, position } of program.inputs) {
      this.call(variable, `${name}${source === "call" ? "()" : ""}@${position.line}`);
    }
    for (const [variable, { name, function: owner }] of program.names) {
      this.call(variable, owner ? `${owner}::${name}` : name);
    }
    for (const assumption of program.assumptions) this.note(`Assumed: ${assumption}`);
    this.warnOfLimits(system);
  }

  /** Sets what `variable` is called, before its name is first asked for. */
  call(variable: Term, name: string): void {
    this.wanted.set(variable, oneLine(name).replace(/[\s;]/g, ""));
  }

  /** A name without spaces that no other variable has. Inlined copies are told apart by `#N`. */
  name(variable: Term): string {
    let name = this.names.get(variable);
    if (name === undefined) {
      const wanted = this.wanted.get(variable) ?? "$temp";
      const copy = (this.uses.get(wanted) ?? 0) + 1;
      this.uses.set(wanted, copy);
      this.names.set(variable, name = copy === 1 ? wanted : `${wanted}#${copy}`);
    }
    return name;
  }

  /** The place, kind and message of a check. */
  check(index: number): string {
    return describeCheck(this.program.checks[index]);
  }

  /** Where a location is in the source, if it is a loop head. */
  loopAt(block: number): string | undefined {
    const { position } = this.program.blocks[block];
    return position && `the loop at ${place(position)}`;
  }

  note(sentence: string): void {
    this.notes.push(oneLine(sentence));
  }

  warn(sentence: string): void {
    this.note(`Warning: ${sentence}`);
    this.warnings.push(oneLine(sentence));
  }

  /** The model's limits count as failures, so that an unreachable goal is always a proof. */
  private warnOfLimits({ locations }: System): void {
    const failing = new Set(
      locations.flatMap(({ failures }) => failures.map(({ check }) => check)),
    );
    for (const [kind, what, advice] of LIMITS) {
      const checks = this.program.checks.filter((check, at) =>
        check.kind === kind && failing.has(at)
      );
      if (checks.length === 0) continue;
      const more = checks.length > 1 ? `, and ${checks.length - 1} more` : "";
      this.warn(
        `a run that ${what} (${place(checks[0].position)}: ${checks[0].message}${more}) counts ` +
          `as failing, so a reachable failure may not be a bug${advice}`,
      );
    }
    const read = new Set(locations.flatMap(({ inputs }) => inputs));
    const approximate = this.program.inputs
      .find(({ source, variable }) => source === "approximation" && read.has(variable));
    if (!approximate) return;
    this.warn(
      `${approximate.name} (${place(approximate.position)}) may take any value in its range, so ` +
        "a reachable failure may not be a bug",
    );
  }
}

const LIMITS: readonly (readonly [Check["kind"], string, string])[] = [
  ["capacity", "exceeds the model's heap or stack capacity", "; --capacity raises it"],
  ["unsupported", "meets something that cannot be modelled", ""],
];

/** `file:line:column: kind: message`. */
function describeCheck({ position, kind, message }: Check): string {
  return oneLine(`${place(position)}: ${kind}: ${message}`);
}

/** `file:line:column`. */
export function place({ file, line, column }: Position): string {
  return oneLine(`${file}:${line}${column > 0 ? `:${column}` : ""}`);
}

function oneLine(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}
