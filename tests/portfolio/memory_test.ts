import { MemoryWatch } from "../../lib/portfolio/memory_watch.ts";
import { grown } from "../../lib/sat/buffers.ts";
import { Cadical } from "../../lib/sat/cadical.ts";
import { instantiate } from "../../lib/sat/wasm.ts";
import { OutOfMemory } from "../../lib/support/errors.ts";
import { Account, chargedTo, collectGarbage } from "../../lib/support/memory.ts";
import { equal, ok, throws } from "../assert.ts";

const MEGABYTE = 2 ** 20;
const buffer = () => grown(new Uint8Array(1), MEGABYTE);

Deno.test("a buffer is charged to its account until it is collected", async () => {
  const account = new Account(Infinity);
  equal(chargedTo(account, buffer).length, MEGABYTE);
  buffer();
  equal(account.bytes, MEGABYTE);
  for (let turn = 0; turn < 100 && account.bytes > 0; turn++) {
    collectGarbage();
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  equal(account.bytes, 0);
});

Deno.test("neither a buffer nor CaDiCaL's heap grows past the limit", async () => {
  throws(() => chargedTo(new Account(MEGABYTE), buffer), OutOfMemory);
  const fill = async (account: Account) => {
    const solver = new Cadical(await instantiate());
    chargedTo(account, () => solver.addClause([2_000_000, 2]));
    solver.dispose();
  };
  const roomy = new Account(Infinity);
  await fill(roomy);
  ok(roomy.bytes > MEGABYTE);
  ok(await fill(new Account(MEGABYTE)).catch((error) => error) instanceof OutOfMemory);
});

Deno.test("the hungriest engine ends, and only when memory is short", () => {
  const consumers = [1, 900, 20].map((megabytes) => ({
    account: Object.assign(new Account(Infinity), { bytes: megabytes * MEGABYTE }),
    heapBytes: 0,
  }));
  equal(new MemoryWatch(Infinity).victim(consumers[0], consumers), undefined);
  equal(new MemoryWatch(MEGABYTE).victim(consumers[0], consumers), consumers[1]);
});
