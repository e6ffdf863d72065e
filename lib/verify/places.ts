// Where the user's assumptions and assertions stand in a program.

import {
  type Block,
  NOWHERE,
  type Position,
  type Program,
  type Statement,
} from "../program/program.ts";
import { TRUE } from "../term/build.ts";
import { showPosition } from "./unknown.ts";

/** The point before statement `index` of `block`, or at the block's end. */
export interface Place {
  readonly block: number;
  readonly index: number;
}

/** All inlined copies of one assumption. */
export interface Assumption {
  readonly position: Position;
  readonly places: Place[];
}

function* statementsOf(program: Program): Iterable<[Statement, Place]> {
  for (const [block, { statements }] of program.blocks.entries()) {
    for (const [index, statement] of statements.entries()) yield [statement, { block, index }];
  }
}

/** The user's assumptions, in the order of the blocks. */
export function assumptionPlaces(program: Program): Assumption[] {
  const found = new Map<string, Assumption>();
  for (const [statement, place] of statementsOf(program)) {
    if (statement.kind !== "assume" || !statement.position) continue;
    const key = showPosition(statement.position);
    if (!found.has(key)) found.set(key, { position: statement.position, places: [] });
    found.get(key)!.places.push(place);
  }
  return [...found.values()];
}

/** For each `assert` check, the places where its condition is tested. */
export function assertionPlaces(program: Program): Map<number, Place[]> {
  const found = new Map<number, Place[]>();
  for (const [at, { kind }] of program.checks.entries()) if (kind === "assert") found.set(at, []);
  for (const [statement, place] of statementsOf(program)) {
    if (statement.kind === "check") found.get(statement.check)?.push(place);
  }
  return found;
}

/** `program` with one more check, its last, which fails at each of `places`. */
export function withProbes(program: Program, places: readonly Place[]): Program {
  const probe: Statement = { kind: "check", check: program.checks.length, fails: TRUE };
  const blocks: Block[] = [...program.blocks];
  for (const { block, index } of places) {
    const statements = [...blocks[block].statements.slice(0, index), probe];
    blocks[block] = { ...blocks[block], statements, edges: [] };
  }
  const position = NOWHERE;
  const checks = [...program.checks, { kind: "assert", position, message: "reached" } as const];
  return { ...program, blocks, checks, summary: undefined };
}
