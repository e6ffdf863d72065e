// SV-COMP task definitions: YAML files that name a program, its properties and their verdicts.

import { parse } from "yaml";
import type { DataModel } from "../clang/target.ts";
import { InputError } from "../support/errors.ts";
import { dirname, resolve } from "../support/path.ts";

/** A property of a task, with its published verdict if it has one. */
export interface TaskProperty {
  readonly file: string;
  readonly expected?: "safe" | "unsafe";
}

/** A task, with paths that hold from the working directory. */
export interface TaskDefinition {
  readonly files: readonly string[];
  readonly properties: readonly TaskProperty[];
  readonly dataModel?: DataModel;
}

function field(mapping: unknown, key: string): unknown {
  return typeof mapping === "object" && mapping ? Reflect.get(mapping, key) : undefined;
}

function listOf(value: unknown): unknown[] {
  return [value ?? []].flat();
}

function parseYaml(text: string, path: string): unknown {
  try {
    // YAML forbids indenting with tabs, but editors do it and the meaning is plain.
    const spaced = text.replace(/^[ \t]+/gm, (indent) => indent.replaceAll("\t", "  "));
    return parse(spaced, { logLevel: "error" });
  } catch (error) {
    throw new InputError(`${path}: ${(error as Error).message.trimEnd()}`);
  }
}

/** Parses the `text` of the task file at `path`. */
export function parseTask(text: string, path: string): TaskDefinition {
  const task = parseYaml(text, path);
  const refuse = (cause: string): never => {
    throw new InputError(`${path}: ${cause}`);
  };
  const fileIn = (value: unknown, key: string): string =>
    typeof value === "string" ? resolve(dirname(path), value) : refuse(`${key} must name a file`);

  const files = listOf(field(task, "input_files")).map((file) => fileIn(file, "input_files"));
  if (files.length === 0) refuse("not a task definition: it has no input_files");

  const properties = listOf(field(task, "properties")).map((property): TaskProperty => {
    const file = fileIn(field(property, "property_file"), "property_file");
    const verdict = String(field(property, "expected_verdict")).toLowerCase();
    if (verdict !== "true" && verdict !== "false") return { file };
    return { file, expected: verdict === "true" ? "safe" : "unsafe" };
  });

  const options = field(task, "options");
  const language = field(options, "language") ?? "C";
  if (language !== "C") refuse(`the language is ${language}, and nobound checks C`);
  const dataModel = field(options, "data_model");
  if (dataModel === undefined || dataModel === "ILP32" || dataModel === "LP64") {
    return { files, properties, dataModel };
  }
  return refuse(`data_model must be ILP32 or LP64, not ${dataModel}`);
}
