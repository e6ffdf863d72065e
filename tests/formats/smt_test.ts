import { smtComment, smtQuery } from "../../lib/formats/smt.ts";
import { Random } from "../../lib/support/random.ts";
import * as b from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import type { Term } from "../../lib/term/term.ts";
import { deepEqual, equal } from "../assert.ts";
import { samples } from "./terms.ts";
import { z3 } from "./tools.ts";

Deno.test("z3 gives every operation the value that the evaluator gives it", async () => {
  const claims = samples(new Random(3)).map(({ term, values }) => {
    const given = b.allOf([...values].map(([x, value]) => b.eq(x, b.constant(value, x.width))));
    return b.implies(given, b.eq(term, b.constant(evaluator(values)(term) as bigint, term.width)));
  });
  const script = claims.map((claim) => smtQuery(b.not(claim))).join("");
  deepEqual((await z3(script)).split("\n"), claims.map(() => "unsat"));
});

Deno.test("a formula that can hold is sat", async () => {
  const memory = b.variable("memory", 8, 4), index = b.variable("index", 4);
  const copied = b.splice(memory, index, b.constant(3, 4), memory, b.constant(9, 4));
  equal(
    await z3(smtQuery(b.ne(b.select(copied, b.constant(1, 4)), b.select(memory, index)))),
    "sat",
  );
});

Deno.test("names and comments stay text", async () => {
  const names = ["a|b) (exit", "1st", "let", "é\n", "same", "same"];
  const variables = names.map((_, at) => b.variable(`x${at}`, 8));
  const rising = b.allOf(variables.slice(1).map((x, at) => b.ult(variables[at], x)));
  const script = smtQuery(rising, (variable) => names[variables.indexOf(variable)]);
  equal(await z3(smtComment("one\n(assert false)\r(exit)") + script), "sat");
});

Deno.test("a read below twenty thousand splices does not overflow the stack", () => {
  const count = b.variable("count", 16), zero = b.constant(0, 16);
  let array: Term = b.variable("array", 8, 16);
  for (let at = 0; at < 20_000; at++) {
    array = b.splice(array, b.constant(at, 16), count, b.filled(b.constant(at, 8), 16), zero);
  }
  const query = smtQuery(b.eq(b.select(array, b.variable("at", 16)), b.constant(1, 8)));
  equal(query.match(/\(select /g)?.length, 1);
});
