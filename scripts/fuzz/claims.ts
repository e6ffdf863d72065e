// Turns the probes of a program into assertions that only just hold, or one that only just fails.

import { cLiteral } from "../../lib/evidence/literals.ts";
import { Random } from "../../lib/support/random.ts";
import type { Subject } from "./generate.ts";
import type { Behaviour, Observed } from "./native.ts";
import { textOf } from "./tree.ts";

/** A program to check, and the lines at which its runs fail; 0 is some access to memory. */
export interface Trial {
  readonly source: string;
  readonly faults: ReadonlySet<number>;
}

/** What a probe of a float records for a NaN. */
const NAN = 2n ** 63n - 1n;

function literal(value: bigint, float: boolean): string {
  if (!float) return `(${cLiteral(BigInt.asUintN(64, value), 64, "signed")})`;
  return cLiteral(value < 0n ? 2n ** 63n - value : value, 64, "float");
}

function trueClaim(
  { least, greatest, values, complete }: Observed,
  float: boolean,
  random: Random,
): string {
  const show = (value: bigint): string => literal(value, float);
  if (float && greatest === NAN) return least === NAN ? "v != v" : `!(v < ${show(least)})`;
  const gap = values.map((value) => value + 1n).find((v) => v < greatest && !values.includes(v));
  if (complete && gap !== undefined && random.chance(0.4)) return `v != ${show(gap)}`;
  if (values.length <= 4 && random.chance(0.5)) {
    return values.map((value) => `v == ${show(value)}`).join(" || ");
  }
  return `${show(least)} <= v && v <= ${show(greatest)}`;
}

function falseClaim({ least, greatest, values }: Observed, float: boolean, random: Random): string {
  const value = random.pick([least, greatest, values[values.length - 1]]);
  if (float && value === NAN) return "v == v";
  return `v ${value === least ? ">" : value === greatest ? "<" : "!="} ${literal(value, float)}`;
}

/** The program of `subject` with assertions. Half of those without a fault get a false one. */
export function trialOf(subject: Subject, { faults, probes }: Behaviour): Trial {
  const broken = faults.size === 0 && probes.size > 0 && subject.seed % 2 === 1
    ? new Random(subject.seed).pick([...probes.keys()])
    : undefined;
  const failing = new Set(faults);
  const lines = textOf(subject.code).split("\n").map((line, at) => {
    const [, float, number, value] = /^PROBE(_FLOAT)?\((\d+), (.*)\);$/.exec(line) ?? [];
    if (!number) return line.startsWith("MARK") ? "" : line;
    const id = Number(number), observed = probes.get(id);
    if (id === broken) failing.add(at + 1);
    const random = new Random(subject.seed + id);
    const claim = observed
      ? (id === broken ? falseClaim : trueClaim)(observed, !!float, random)
      : "0";
    return `{ ${float ? "double" : "long long"} v = ${value}; assert(${claim}); }`;
  });
  return { source: lines.join("\n"), faults: failing };
}
