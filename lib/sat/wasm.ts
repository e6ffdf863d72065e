// Compiles CaDiCaL, once for each thread that needs it. The package's own loader would compile it
// for each instance, and costs more to start than most programs take to check.

import { type CadicalModule, createModule } from "cadical-wasm";
import { allocate } from "../support/memory.ts";

const PAGE_BYTES = 1 << 16;

const compiled = new WebAssembly.Module(
  Deno.readFileSync(new URL(import.meta.resolve("cadical-wasm/cadical.wasm"))),
);

/** Has the heap grow through the account. When that refuses, the solver finds its heap full. */
function accounted(instance: WebAssembly.Instance): WebAssembly.Instance {
  const heap = Object.values(instance.exports).find((item) => item instanceof WebAssembly.Memory)!;
  const grow = heap.grow.bind(heap);
  heap.grow = (pages: number): number => {
    const before = heap.buffer.byteLength / PAGE_BYTES;
    allocate(pages * PAGE_BYTES, () => {
      grow(pages);
      return heap;
    });
    return before;
  };
  return instance;
}

/** A new instance with an empty heap, which prints nothing. */
export function instantiate(): Promise<CadicalModule> {
  return createModule({
    instantiateWasm: (
      imports: WebAssembly.Imports,
      done: (instance: WebAssembly.Instance) => void,
    ): void => done(accounted(new WebAssembly.Instance(compiled, imports))),
    print: () => {},
    printErr: () => {},
  });
}
