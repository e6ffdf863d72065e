// Which lines a run reaches. Each line gets a check that fails if an input names that line, so the
// engines find a run to it or prove that there is none. A run that is found vouches for all lines on
// its way.

import { Run } from "../evidence/run.ts";
import {
  type Check,
  LINE_MARK,
  lineOf,
  NOWHERE,
  type Program,
  type Statement,
} from "../program/program.ts";
import { Random } from "../support/random.ts";
import { INQUIRY } from "../support/tuning.ts";
import { constant, eq, fresh, not } from "../term/build.ts";
import type { Term, Value } from "../term/term.ts";
import { Inquiry, isLimit, type Lowering } from "./inquiry.ts";
import type { VerifyOptions } from "./options.ts";
import type { Counterexample, CoveredLine } from "./result.ts";

const NO_LINE = 2n ** 32n - 1n;

function isMark({ message }: Check): boolean {
  return message === LINE_MARK;
}

/** `program` with marks that fail if its last input is their number. A fault just ends a run. */
function withGoals(program: Program): Program {
  const { checks, names, assumptions } = program,
    goal = fresh("goal", 32),
    input = fresh("line", 32);
  const rewritten = (statement: Statement): Statement => {
    if (statement.kind !== "check" || isLimit(checks[statement.check])) return statement;
    return isMark(checks[statement.check])
      ? { ...statement, fails: eq(goal, constant(statement.check, 32)) }
      : { kind: "assume", condition: not(statement.fails) };
  };
  const choice: Statement[] = [{ kind: "input", input: program.inputs.length }, {
    kind: "assign",
    variable: goal,
    value: input,
  }];
  const blocks = program.blocks.map((block, at) => ({
    ...block,
    statements: [...at === 0 ? choice : [], ...block.statements.map(rewritten)],
  }));
  const position = NOWHERE;
  const origin = { source: "system", name: "", interpretation: "unsigned", position } as const;
  return {
    blocks,
    checks,
    names,
    assumptions,
    inputs: [...program.inputs, { ...origin, variable: input }],
  };
}

/** The marks that a run passes if it does not stop at its goal, until it meets an inexact value. */
function marksOn({ program, system, trace }: Counterexample, random: Random): Check[] {
  const run = new Run(program, system),
    passed = new Set<Check>(),
    goal = program.inputs.at(-1)!.variable;
  let isExact = true, left = INQUIRY.followedSteps;
  const goesOn = (inputs: Iterable<[Term, Value]>): boolean =>
    left-- > 0 && !run.step(new Map(inputs).set(goal, NO_LINE), (statement) => {
      if (statement.kind === "input") {
        isExact &&= program.inputs[statement.input].source !== "approximation";
      }
      if (statement.kind === "check" && isExact) passed.add(program.checks[statement.check]);
    });
  const scalars = program.inputs.map(({ variable }) => variable).filter(({ indexWidth }) =>
    indexWidth === 0
  );
  const isFollowed = trace.every(({ inputs, steps }) => {
    while (steps > 0n && goesOn(inputs)) steps--;
    return steps === 0n;
  });
  for (let step = 0; isFollowed && step < INQUIRY.furtherSteps; step++) {
    if (
      !goesOn(
        scalars.map((
          variable,
        ) => [variable, random.bits(Math.min(variable.width, random.pick([2, 8, 64])))]),
      )
    ) break;
  }
  return [...passed].filter(isMark);
}

export async function cover(lowerAt: Lowering, options: VerifyOptions): Promise<CoveredLine[]> {
  const marked: Lowering = (capacity, more) => {
    const withMarks = { ...more, marksLines: true };
    return withGoals(lowerAt(capacity, withMarks));
  };
  const inquiry = new Inquiry(marked, { ...options, all: false });
  await inquiry.lower();
  const reached = new Set<string>(), random = new Random(options.seed ?? 0);
  const isOpen = (check: number): boolean => {
    const found = inquiry.program.checks[check];
    return inquiry.open.has(check) &&
      (isLimit(found) || (isMark(found) && !reached.has(lineOf(found.position))));
  };
  let groups: number[][] = [], program: Program | undefined, time = INQUIRY.firstCoverage;
  for (
    let lastNews = inquiry.elapsed;
    inquiry.elapsed < lastNews + INQUIRY.coveragePatience && !inquiry.over;
  ) {
    if (program !== inquiry.program) groups = [[...(program = inquiry.program).checks.keys()]];
    const group = groups.shift()?.filter(isOpen);
    if (!group) break;
    const progress = group.length > 0 ? await inquiry.ask(time, group) : "settled";
    for (const { violation, evidence } of inquiry.bugs.values()) {
      reached.add(lineOf(violation));
      for (const { position } of marksOn(evidence, random)) reached.add(lineOf(position));
    }
    if (inquiry.bugs.size > 0) groups.unshift(group);
    inquiry.bugs.clear();
    if (progress === "settled") lastNews = inquiry.elapsed;
    else if (group.length > 1) {
      groups.push(group.slice(0, group.length >> 1), group.slice(group.length >> 1));
    } else if (progress === "timeout") [groups, time] = [[...groups, group], 1.5 * time];
  }
  const { program: { checks }, proved } = inquiry;
  const isComplete = checks.every((check, at) => !isLimit(check) || proved.has(at));
  return checks.flatMap((check, at): CoveredLine[] => {
    const { column: _, ...place } = check.position;
    const state = reached.has(lineOf(check.position))
      ? "reached"
      : isComplete && proved.has(at)
      ? "unreachable"
      : "open";
    return isMark(check) ? [{ ...place, state }] : [];
  }).sort((a, b) => a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1);
}
