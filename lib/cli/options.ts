// The one table of commands and options. Parsing, help and completions are all made from it.

import {
  CHECKS,
  ENCODINGS,
  ENGINE_CHOICES,
  FORMATS,
  LARGEST_SEED,
  UNDEFINED_FUNCTIONS,
} from "../api/options.ts";
import type { CheckKind } from "../checks/check.ts";
import { STAGES } from "../program/options.ts";
import { choice, count, file, listOf, type Reader, seconds, shard, text } from "./values.ts";

export const COMMANDS = {
  check: { operands: "FILE...", help: "prove a C program safe, or find a bug in it" },
  emit: { operands: "FILE...", help: "write a program's transition system" },
  solve: { operands: "FILE", help: "solve a DimSpec or AIGER file" },
  batch: { operands: "PATH...", help: "check many files, folders and SV-COMP tasks" },
  proofs: { operands: "DIR...", help: "run the proofs of a CBMC starter kit" },
} as const;

export type Command = keyof typeof COMMANDS;

export interface Option {
  readonly commands: readonly Command[];
  readonly help: string;
  /** Without it, the option is a switch. */
  readonly value?: Reader<unknown>;
  readonly short?: string;
  /** Whether the values of repeated uses add up; otherwise the last one counts. */
  readonly repeats?: true;
}

const CHECK: readonly Command[] = ["check"];
const BATCH: readonly Command[] = ["batch"];
const PROGRAM: readonly Command[] = ["check", "emit", "batch"];
const RECIPE: readonly Command[] = [...PROGRAM, "proofs"];
const PROJECT: readonly Command[] = ["check", "emit"];
const SEARCH: readonly Command[] = ["check", "solve", "batch", "proofs"];
const VERDICT: readonly Command[] = ["check", "solve"];
const EVERY: readonly Command[] = ["check", "emit", "solve", "batch", "proofs"];

const checks = listOf(Object.keys(CHECKS) as CheckKind[]);

// deno-fmt-ignore
const PROGRAM_OPTIONS = {
  "function": { commands: PROGRAM, value: text("NAME"), help: "the entry point (main)" },
  "each-function": { commands: CHECK, help: "check each public function on its own, with any arguments" },
  "any-calls": { commands: CHECK, help: "check every endless sequence of calls of the public functions" },
  "init": { commands: CHECK, value: text("NAME"), repeats: true,
    help: "with those two: call this first, or none (found by its name)" },
  "skip-function": { commands: CHECK, value: text("NAME"), repeats: true,
    help: "with those two: leave this function out; * matches anything" },
  "project": { commands: PROJECT, short: "p", value: file("DIR"),
    help: "take files and flags from DIR/compile_commands.json" },
  "exclude": { commands: PROJECT, value: file("PATH"), repeats: true,
    help: "leave a file or folder of the project out" },
  "build-compiler": { commands: PROGRAM, value: text("NAME"),
    help: "read the files as this compiler does, such as iccarm (the project's)" },
  "ignore-flag": { commands: PROJECT, value: text("FLAG"), repeats: true,
    help: "take this flag of the project for harmless" },
  "target": { commands: PROGRAM, value: text("TRIPLE"),
    help: "the machine, such as arm-none-eabi, riscv32, avr or msp430" },
  "data-model": { commands: PROGRAM, value: choice(["ILP32", "LP64"]),
    help: "the sizes of int, long and pointers (the host's)" },
  "clang": { commands: RECIPE, value: file("PATH"),
    help: "the compiler ($NOBOUND_CLANG, else one on the PATH)" },
  "undefined-functions": { commands: RECIPE, value: choice(UNDEFINED_FUNCTIONS),
    help: "what a call of a function without a body gives (unknown)" },
  "memory-region": { commands: PROGRAM, value: text("START:SIZE[:ro|rw|device]"), repeats: true,
    help: "there is memory at this fixed address" },
  "interrupt": { commands: PROGRAM, value: text("NAME[:PRIORITY]"), repeats: true,
    help: "this handler can preempt less urgent code (priority 1)" },
  "nondet-static": { commands: PROGRAM, help: "writable globals start with any value" },
  "malloc-succeeds": { commands: PROGRAM, help: "assume that no allocation returns NULL" },
} as const;

// deno-fmt-ignore
const CHECK_OPTIONS = {
  "checks": { commands: PROGRAM, value: checks, repeats: true, help: "only these checks" },
  "add-checks": { commands: RECIPE, value: checks, repeats: true, help: "these checks too" },
  "skip-checks": { commands: RECIPE, value: checks, repeats: true, help: "not these checks" },
  "property-file": { commands: PROGRAM, value: file("FILE"),
    help: "check this SV-COMP property and nothing else" },
  "all": { commands: CHECK, help: "give every check its own verdict" },
  "vacuity": { commands: CHECK, help: "list the assertions that no run reaches" },
  "cover": { commands: CHECK, help: "say for each line whether a run reaches it" },
  "baseline": { commands: CHECK, value: file("FILE"), help: "fail only on findings that this SARIF file lacks" },
} as const;

// deno-fmt-ignore
const PROOF_OPTIONS = {
  "enforce-contract": { commands: PROGRAM, value: text("NAME"), repeats: true,
    help: "check this function against its contract" },
  "enforce-contract-rec": { commands: PROGRAM, value: text("NAME"), repeats: true,
    help: "the same, with the contract standing in for its calls of itself" },
  "replace-call-with-contract": { commands: PROGRAM, value: text("NAME"), repeats: true,
    help: "let this function's contract stand in for its calls" },
  "apply-loop-contracts": { commands: PROGRAM, help: "check and use the contracts of loops" },
  "remove-function-body": { commands: PROGRAM, value: text("NAME"), repeats: true,
    help: "this function returns any value, unless a stub replaces it" },
  "export-file-local-symbols": { commands: PROGRAM,
    help: "static functions can be called by CBMC's names for them" },
  "expect-rounds": { commands: PROGRAM, value: text("[NAME.0:]N"), repeats: true,
    help: "with any of these: try first whether loops end within N rounds" },
  "check-casts": { commands: PROGRAM, help: "the conversion check covers casts too" },
} as const;

// deno-fmt-ignore
const SEARCH_OPTIONS = {
  "engine": { commands: SEARCH, value: listOf(ENGINE_CHOICES),
    help: "only these engines; auto is all of them in parallel (auto)" },
  "seed": { commands: SEARCH, value: count("N", 0, LARGEST_SEED),
    help: "the seed of every random choice; with -j 1, a run repeats exactly" },
  "encoding": { commands: PROGRAM, value: choice(ENCODINGS),
    help: "a step for each loop iteration or each basic block (large)" },
  "timeout": { commands: SEARCH, value: seconds,
    help: "give up after this wall time (batch, proofs: 60 for each)" },
  "jobs": { commands: SEARCH, short: "j", value: count("N"), help: "threads (the machine's cores)" },
  "memory": { commands: SEARCH, value: count("MB"), help: "end engines to stay below this size (3/4 of the machine's)" },
} as const;

// deno-fmt-ignore
const OUTPUT_OPTIONS = {
  "json": { commands: VERDICT, help: "print one JSON object" },
  "quiet": { commands: SEARCH, short: "q", help: "print only the verdict, and no progress" },
  "verbose": { commands: VERDICT, short: "v", help: "log the stages and engines to stderr" },
  "full-trace": { commands: CHECK, help: "show also the assignments that the failure does not depend on" },
  "stats": { commands: CHECK, help: "print sizes and times" },
  "list-inputs": { commands: CHECK, help: "add every file that was read to the JSON" },
  "show-invariant": { commands: CHECK, help: "print what was proved about each loop" },
  "model": { commands: ["solve"], help: "print the path to the goal" },
  "harness": { commands: CHECK, value: file("FILE"), help: "write C that reproduces the bug" },
  "write-harness": { commands: CHECK, value: file("FILE"),
    help: "write the C that --each-function or --any-calls checks" },
  "certificate": { commands: CHECK, value: file("FILE"), help: "write the proof as SMT-LIB" },
  "witness": { commands: CHECK, value: file("FILE"), help: "write an SV-COMP witness (YAML 2.0)" },
  "sarif": { commands: CHECK, value: file("FILE"), help: "write the findings as SARIF 2.1.0" },
  "junit": { commands: CHECK, value: file("FILE"), help: "write the checks as JUnit XML" },
  "html": { commands: CHECK, value: file("FILE"), help: "write a page to step through the trace" },
  "lcov": { commands: CHECK, value: file("FILE"), help: "write what --cover finds, for genhtml" },
  "format": { commands: ["emit"], value: choice(FORMATS), help: "what to write (dimspec)" },
  "stage": { commands: ["emit"], value: choice(STAGES),
    help: "write the graph after this stage of the lowering instead" },
  "capacity": { commands: ["emit"], value: count("LEVEL", 0),
    help: "each level gives the model more heap and stack (0)" },
  "cells": { commands: ["emit"], value: count("N"),
    help: "the most cells of one array in a format without arrays" },
  "output": { commands: ["emit", "batch"], short: "o", value: file("FILE"),
    help: "write to FILE instead of stdout" },
  "force": { commands: PROGRAM, help: "let an output replace a file that nobound did not write" },
  "resume": { commands: BATCH, help: "skip the unchanged tasks that the output file has already" },
  "shard": { commands: BATCH, value: shard, help: "take only the Ith of N equal shares, from 1" },
} as const;

// deno-fmt-ignore
const ABOUT_OPTIONS = {
  "print-header": { commands: CHECK, help: "print nobound.h, for writing harnesses" },
  "completions": { commands: CHECK, value: choice(["bash", "zsh", "fish"]),
    help: "print a shell's completion script" },
  "help": { commands: EVERY, short: "h", help: "print this help" },
  "version": { commands: EVERY, help: "print the version" },
} as const;

/** The options, under their headings in the help. */
export const GROUPS: Readonly<Record<string, Readonly<Record<string, Option>>>> = {
  "The program": PROGRAM_OPTIONS,
  "What to check": CHECK_OPTIONS,
  "Contracts and stubs": PROOF_OPTIONS,
  "The search": SEARCH_OPTIONS,
  "Output": OUTPUT_OPTIONS,
  "About nobound": ABOUT_OPTIONS,
};

/** Every option by its long name. */
export const OPTIONS: ReadonlyMap<string, Option> = new Map(
  Object.values(GROUPS).flatMap((group) => Object.entries(group)),
);

/** The options that name a file to write. */
export const RESULT_FILES = [
  "harness",
  "certificate",
  "witness",
  "sarif",
  "junit",
  "html",
  "lcov",
  "output",
] as const;

/** The options that `command` takes. */
export function optionsOf(command: Command): [name: string, option: Option][] {
  return [...OPTIONS].filter(([, option]) => option.commands.includes(command));
}

type Table =
  & typeof PROGRAM_OPTIONS
  & typeof CHECK_OPTIONS
  & typeof PROOF_OPTIONS
  & typeof SEARCH_OPTIONS
  & typeof OUTPUT_OPTIONS
  & typeof ABOUT_OPTIONS;

type ValueOf<O> = O extends { value: Reader<infer T> }
  ? O extends { repeats: true } ? (T extends unknown[] ? T : T[]) : T
  : true;

/** The options that were given, with their values. */
export type Flags = { readonly [Name in keyof Table]?: ValueOf<Table[Name]> };
