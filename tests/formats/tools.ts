// Runs the outside tools that nobound's files are compared with.

/** What `tool` prints when given `input` as a file, whose path replaces `{}` in `args`. */
export async function runTool(
  tool: string,
  args: string[],
  input: string | Uint8Array,
  suffix = "",
): Promise<string> {
  const path = await Deno.makeTempFile({ suffix });
  try {
    await Deno.writeFile(path, typeof input === "string" ? new TextEncoder().encode(input) : input);
    const command = new Deno.Command(tool, { args: args.map((arg) => arg.replace("{}", path)) });
    return new TextDecoder().decode((await command.output()).stdout).trim();
  } finally {
    await Deno.remove(path);
  }
}

export function z3(script: string | Uint8Array): Promise<string> {
  return runTool("z3", ["-T:60", "-smt2", "{}"], script);
}
