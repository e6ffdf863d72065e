import { deepEqual, match } from "../assert.ts";
import { checked } from "../evidence/programs.ts";

Deno.test("the assumption that cuts off every run is named, and no other", async () => {
  const { warnings } = await checked(
    "safe",
    `int main(void) { int x = nondet_int();
    __VERIFIER_assume(x > 5);
    __VERIFIER_assume(x < 3);
    __VERIFIER_assume(x != 0); }`,
    { vacuity: true },
  );
  const cuts = warnings.filter(({ position }) => position);
  deepEqual(cuts.map(({ position }) => position?.line), [3]);
  match(cuts[0].message, /no run gets past/);
});

Deno.test("assumptions that runs get past draw no warning", async () => {
  const { warnings } = await checked(
    "safe",
    `int main(void) { int x = nondet_int();
    __VERIFIER_assume(x == 123456);
    assert(x > 0); }`,
  );
  deepEqual(warnings, []);
});

Deno.test("vacuity lists the assertions that no run reaches", async () => {
  const { checks, warnings } = await checked(
    "safe",
    `int main(void) { int x = nondet_int(), y = x;
    assert(x == y || x > 7);
    if (x != y)
      assert(x > 7);
    for (unsigned i = 0; i < 4; i++) if (i > 2)
      assert(i == 3);
  }`,
    { vacuity: true },
  );
  deepEqual(checks.filter((check) => "unreachable" in check).map(({ line }) => line), [4]);
  deepEqual(warnings.map(({ position }) => position?.line), [4]);
});
