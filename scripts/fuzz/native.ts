// The truth about programs, from running them: one build and one process for a whole batch.

import common from "./common.h" with { type: "text" };
import type { Subject } from "./generate.ts";
import oracle from "./oracle.c" with { type: "text" };
import { execute } from "../execute.ts";
import { textOf } from "./tree.ts";

/** The values that one probe saw. */
export interface Observed {
  readonly least: bigint;
  readonly greatest: bigint;
  readonly values: readonly bigint[];
  /** Whether `values` are all of them. */
  readonly complete: boolean;
}

/** What the runs of a program do. */
export interface Behaviour {
  /** The lines at which a run meets its first fault; 0 for a fault of memory. */
  readonly faults: Set<number>;
  readonly probes: Map<number, Observed>;
}

/** The compiler, and a folder to build in. */
export interface Workshop {
  readonly clang: string;
  readonly folder: string;
}

export const SANITIZERS: string = "signed-integer-overflow,shift,integer-divide-by-zero," +
  "array-bounds,float-cast-overflow,null";

const UNDEFINED: readonly string[] = [
  ...["add", "sub", "mul", "negate", "divrem", "float_cast"].map((name) => `${name}_overflow`),
  ...["shift_out_of_bounds", "out_of_bounds", "type_mismatch_v1"],
];
const INVALID: readonly string[] = ["load", "store"]
  .flatMap((access) => [1, 2, 4, 8, 16, "_n"].map((size) => `${access}${size}`));

/** Programs as one file, each with a prefix for its names and with lines counted from 1. */
export function joined(sources: readonly string[]): string {
  return sources.map((source, at) => `#line 1 "p${at}.c"\n${source.replaceAll("@", `p${at}_`)}`)
    .join("");
}

function nativeSource(subject: Subject): string {
  const source = textOf(subject.code);
  const state = subject.state.filter((name) => new RegExp(`${name}\\b`).test(source));
  const objects = state.map((name) => `{&${name}, sizeof ${name}}, `).join("");
  return `${source}struct program @program = {@main, (struct object[]){${objects}{0}}};\n`;
}

function parse(output: string): (Behaviour | undefined)[] {
  return output.split(/^program /m).slice(1).map((report) => {
    const [status, ...lines] = report.trimEnd().split("\n");
    const behaviour: Behaviour = { faults: new Set(), probes: new Map() };
    for (const [word, id, ...numbers] of lines.map((line) => line.split(" "))) {
      const [complete, least, greatest, ...values] = numbers.map(BigInt);
      if (word === "fails") behaviour.faults.add(Number(id));
      else behaviour.probes.set(Number(id), { least, greatest, values, complete: complete === 1n });
    }
    return status === "complete" ? behaviour : undefined;
  });
}

/** The behaviour of each subject; `undefined` for one that has too many runs or does not build. */
export async function observe(
  subjects: readonly Subject[],
  workshop: Workshop,
): Promise<(Behaviour | undefined)[]> {
  const { clang, folder } = workshop;
  const memory = subjects.some(({ feature }) => feature === "memory");
  await Deno.writeTextFile(
    `${folder}/native.c`,
    [
      common,
      oracle,
      ...UNDEFINED.map((kind) => `UNDEFINED(${kind})`),
      ...INVALID.map((access) => `INVALID(${access})`),
      joined(subjects.map(nativeSource)),
      `int main(void) {${subjects.map((_, at) => `try_every_run(&p${at}_program);`).join("")}}\n`,
    ].join("\n"),
  );
  const built = await execute([
    clang,
    ...[
      "-w",
      "-ferror-limit=0",
      "-ffp-contract=off",
      `-fsanitize=${SANITIZERS}`,
      "-fno-sanitize-recover=all",
    ],
    memory ? "-fsanitize=address" : "-fno-sanitize-link-runtime",
    ...UNDEFINED.map((kind) => `-Wl,--wrap=__ubsan_handle_${kind}_abort`),
    ...INVALID.map((access) => `-Wl,--wrap=__asan_report_${access}`),
    ...["native.c", "-lm", "-o", "native"],
  ], { cwd: folder });
  if (built.success) {
    const ran = await execute([`${folder}/native`], { cwd: folder });
    if (!ran.success) throw new Error(`the native runs ended badly:\n${ran.stderr}`);
    return parse(ran.stdout);
  }
  // Shrinking makes programs that use what it has removed.
  const sound = subjects.filter((_, at) =>
    !new RegExp(`^p${at}\\.c:.* error:`, "m").test(built.stderr)
  );
  if (sound.length === subjects.length) {
    throw new Error(`the native build failed:\n${built.stderr}`);
  }
  const behaviours = sound.length > 0 ? await observe(sound, workshop) : [];
  return subjects.map((subject) => behaviours[sound.indexOf(subject)]);
}
