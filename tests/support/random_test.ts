import { Random } from "../../lib/support/random.ts";
import { deepEqual, notEqual, ok } from "../assert.ts";

const draw = (seed: number) => {
  const random = new Random(seed);
  return Array.from({ length: 8 }, () => random.int32());
};

Deno.test("a seed fixes the stream, and another seed gives another", () => {
  deepEqual(draw(7), draw(7));
  notEqual(draw(7).join(), draw(8).join());
});

Deno.test("below is spread evenly over its range", () => {
  const random = new Random(0);
  const counts = [0, 0, 0, 0, 0];
  for (let k = 0; k < 5000; k++) counts[random.below(5)]++;
  ok(counts.length === 5 && counts.every((count) => count > 900 && count < 1100), `${counts}`);
});

Deno.test("bits reaches every bit of a width, and no other", () => {
  const random = new Random(1);
  for (const width of [1, 31, 32, 33, 80]) {
    let seen = 0n;
    for (let k = 0; k < 64; k++) seen |= random.bits(width);
    deepEqual(seen, (1n << BigInt(width)) - 1n);
  }
});
