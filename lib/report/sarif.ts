// A result as SARIF 2.1.0, for code-scanning services and editors. Those show every result as an
// alert, so proved checks are only counted.

import type { CheckKind, Position } from "../program/program.ts";
import { isAbsolute } from "../support/path.ts";
import { type Bug, bugsOf, type Result, type Unknown } from "../verify/result.ts";
import { type RunInfo, Sources } from "./run.ts";
import { describeEvent, stepName } from "./text.ts";

const SCHEMA =
  "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/** Each rule's title, and its number in the Common Weakness Enumeration. */
const RULES: Readonly<Record<CheckKind | "unknown", readonly [string, number?]>> = {
  "assert": ["An assertion can fail", 617],
  "overflow": ["Signed arithmetic can overflow", 190],
  "div-by-zero": ["An integer divisor can be zero", 369],
  "shift": ["A shift can be undefined", 1335],
  "bounds": ["An index can be outside its array", 129],
  "pointer": ["A pointer can be used invalidly", 119],
  "float-cast": ["A float may not fit the integer it is converted to", 681],
  "leak": ["Allocated memory can be lost", 401],
  "unsigned-overflow": ["Unsigned arithmetic can wrap around", 190],
  "exit-code": ["The program can exit with a non-zero status"],
  "nan": ["A float operation can give NaN", 682],
  "float-overflow": ["A float operation can overflow", 682],
  "unknown": ["The program is neither proved nor refuted"],
};

const IMPORTANCE = {
  input: "essential",
  failure: "essential",
  assignment: "important",
  fold: "important",
} as const;

/** In a SARIF message, braces mark placeholders and `[text](target)` a link. */
function message(text: string): object {
  return { text: text.replace(/[{}]/g, "$&$&").replace(/\[([^\]]*)\](?=\()/g, "\\[$1\\]") };
}

function uriOf(file: string): string {
  const path = Deno.build.os === "windows" ? file.replaceAll("\\", "/") : file;
  const encoded = path.toWellFormed().split("/").map(encodeURIComponent).join("/");
  if (!isAbsolute(file)) return encoded;
  return `file://${encoded.replace(/^([a-z])%3A/i, "/$1:")}`;
}

/** The log of one run, with a final newline. */
export function sarifReport(result: Result, run: RunInfo): string {
  const sources = new Sources(run);

  function location(position: Position): object {
    const { file, line } = position;
    const region = { startLine: line, startColumn: sources.column(position) || undefined };
    return {
      physicalLocation: file
        ? { artifactLocation: { uri: uriOf(file) }, region: line > 0 ? region : undefined }
        : undefined,
      logicalLocations: position.function
        ? [{ name: position.function, kind: "function" }]
        : undefined,
    };
  }

  function finding({ violation, trace, evidence }: Bug): object {
    const locations = trace.map((event, at) => ({
      location: {
        ...location(event.position),
        message: message(describeEvent(event, stepName(evidence.system))),
      },
      executionOrder: at + 1,
      importance: IMPORTANCE[event.kind],
    }));
    return {
      ruleId: violation.kind,
      level: "error",
      message: message(violation.message),
      locations: [location(violation)],
      codeFlows: [{ threadFlows: [{ locations }] }],
    };
  }

  // Without this, a log that settles nothing would look like a clean one.
  function openQuestion({ reason, position, checks }: Unknown): object {
    const place = position ?? checks.find(({ verdict }) => verdict === "unknown") ??
      { file: run.files[0] ?? "", line: 0, column: 0, function: "" };
    const locations = [location(place)];
    return { ruleId: "unknown", kind: "open", level: "none", message: message(reason), locations };
  }

  const isOpen = result.verdict === "unknown";
  const kinds = new Set<keyof typeof RULES>(result.checks.map(({ kind }) => kind));
  if (isOpen) kinds.add("unknown");
  const rules = [...kinds].map((id) => {
    const [text, weakness] = RULES[id];
    const properties = weakness && { tags: [`external/cwe/cwe-${weakness}`] };
    return { id, shortDescription: { text }, properties };
  });
  const toolExecutionNotifications = [
    ...result.warnings.map((warning) => ({
      level: "warning",
      message: message(warning.message),
      locations: warning.position && [location(warning.position)],
    })),
    ...result.assumptions.map((text) => ({ level: "note", message: message(`assumed: ${text}`) })),
  ];
  const count = (wanted: Result["verdict"]): number =>
    result.checks.filter(({ verdict }) => verdict === wanted).length;
  const log = {
    $schema: SCHEMA,
    version: "2.1.0",
    runs: [{
      tool: { driver: { name: "nobound", version: run.version, rules } },
      invocations: [{ executionSuccessful: true, toolExecutionNotifications }],
      columnKind: "utf16CodeUnits",
      results: [...bugsOf(result).map(finding), ...isOpen ? [openQuestion(result)] : []],
      properties: {
        verdict: result.verdict,
        proved: count("safe"),
        failed: count("unsafe"),
        open: count("unknown"),
      },
    }],
  };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}
