// Compiles CaDiCaL, once for each thread that needs it. The package's own loader would compile it
// for each instance, and costs more to start than most programs take to check.

import { type CadicalModule, createModule } from "cadical-wasm";

const compiled = new WebAssembly.Module(
  Deno.readFileSync(new URL(import.meta.resolve("cadical-wasm/cadical.wasm"))),
);

/** A new instance with an empty heap, which prints nothing. */
export function instantiate(): Promise<CadicalModule> {
  return createModule({
    instantiateWasm: (
      imports: WebAssembly.Imports,
      done: (instance: WebAssembly.Instance) => void,
    ): void => done(new WebAssembly.Instance(compiled, imports)),
    print: () => {},
    printErr: () => {},
  });
}
