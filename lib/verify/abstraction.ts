// Tries a proof for a program that outgrows its model, on an abstraction that cannot.

import { encode } from "../encode/encode.ts";
import { runPortfolio } from "../portfolio/portfolio.ts";
import type { Program } from "../program/program.ts";
import { INQUIRY } from "../support/tuning.ts";
import type { Inquiry } from "./inquiry.ts";

/** The inquiries whose abstraction has a failure, which says nothing of the program. */
const refuted = new WeakSet<Inquiry>();

/** If it succeeds, the abstraction becomes the program of `inquiry`, with every check proved. */
export async function proveAbstraction(inquiry: Inquiry): Promise<boolean> {
  const { options, stopwatch, program: { abstraction } } = inquiry;
  if (!abstraction || inquiry.bugs.size > 0 || refuted.has(inquiry)) return false;
  const program: Program = await stopwatch.time("lower", abstraction);
  const system = await stopwatch.time(
    "encode",
    () => encode(program, { encoding: options.encoding ?? "large" }),
  );
  const milliseconds = Math.max(INQUIRY.abstraction, 2 * inquiry.elapsed);
  const outcome = await stopwatch.time(
    "solve",
    () => runPortfolio(system, { ...options, milliseconds }),
  );
  if (outcome.verdict === "unsafe") refuted.add(inquiry);
  if (outcome.verdict !== "safe") return false;
  stopwatch.add("recheck", outcome.checkSeconds);
  const theorems = [{ program, system, proof: outcome.proof }],
    proved = new Set(program.checks.keys());
  Object.assign(inquiry, {
    program,
    system,
    theorems,
    proved,
    open: new Set(),
    engine: outcome.engine,
  });
  return true;
}
