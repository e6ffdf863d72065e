// How Deno is started, in every form that nobound ships in. The launcher has a copy of the list.

export const RUNTIME_FLAGS: readonly string[] = [
  // What it lets nobound do. The network is not among them.
  "--no-prompt",
  "--allow-read",
  "--allow-write",
  "--allow-env",
  "--allow-run",
  "--allow-sys",
  // Deno's code cache holds only what is compiled at load, so without `--no-lazy` each run compiles
  // every function that it calls. A larger young heap spares short runs most collections.
  "--v8-flags=--no-lazy,--min-semi-space-size=8",
];
