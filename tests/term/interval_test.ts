import { Random } from "../../lib/support/random.ts";
import * as interval from "../../lib/term/interval.ts";
import { deepEqual, equal } from "../assert.ts";

function* pairs() {
  const random = new Random(1);
  const bounds = () => {
    const low = BigInt(random.below(15) - 7);
    return { low, high: low + BigInt(random.below(6)) };
  };
  for (let count = 0; count < 400; count++) yield [bounds(), bounds()];
}

function membersOf({ low, high }) {
  return Array.from({ length: Number(high - low) + 1 }, (_, at) => low + BigInt(at));
}

function around(values) {
  return values.length > 0 ? values.map(interval.only).reduce(interval.hull) : undefined;
}

Deno.test("each operation on intervals gives the tightest bounds on its results", () => {
  const operations = [
    [interval.sum, (x, y) => [x + y]],
    [interval.difference, (x, y) => [x - y]],
    [interval.product, (x, y) => [x * y]],
    [interval.square, (x) => [x * x]],
    [interval.meet, (x, y) => x === y ? [x] : []],
    [(a, b) => interval.plusMultiple(a, b, -3n), (x, y) => [x - 3n * y]],
  ];
  for (const [a, b] of pairs()) {
    for (const [abstract, concrete] of operations) {
      const results = membersOf(a).flatMap((x) => membersOf(b).flatMap((y) => concrete(x, y)));
      deepEqual(abstract(a, b), around(results));
    }
  }
});

Deno.test("the cofactors of a product hold every number that gives it", () => {
  for (const [products, factors] of pairs()) {
    const found = interval.cofactors(products, factors);
    for (const factor of membersOf(factors).filter((each) => each !== 0n)) {
      for (const product of membersOf(products).filter((each) => each % factor === 0n)) {
        equal(interval.covers(found, interval.only(product / factor)), true);
      }
    }
  }
});
