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
  return runTool("z3", ["-T:30", "-smt2", "{}"], script);
}

/** Z3's answer to Horn clauses, as a verdict. */
export async function hornVerdict(script: Uint8Array): Promise<string> {
  const answer = await z3(script);
  return { sat: "safe", unsat: "unsafe" }[answer] ?? answer;
}

/** The answer of ABC's `pdr`, as a verdict. */
export async function abcVerdict(aiger: Uint8Array): Promise<string> {
  const answer = await runTool("berkeley-abc", ["-c", "read {}; pdr -T 30"], aiger, ".aig");
  if (answer.includes("Property proved")) return "safe";
  return answer.includes("was asserted in frame") ? "unsafe" : answer;
}

/** Whether CaDiCaL satisfies the paper's formula F_k for a DimSpec file that nobound wrote. */
export async function satisfiesUnrolling(dimspec: Uint8Array, k: number): Promise<boolean> {
  const clauses: string[] = [];
  let size = 0, frames: number[] = [];
  for (const line of new TextDecoder().decode(dimspec).trim().split("\n")) {
    const words = line.split(" "), all = [...Array(k + 1).keys()];
    if (words[0] === "c") continue;
    if (words[1] === "cnf") {
      if (words[0] === "i") size = Number(words[2]);
      frames = { i: [0], u: all, g: [k], t: all.slice(0, k) }[words[0]]!;
      continue;
    }
    for (const frame of frames) {
      clauses.push(words.map(Number).map((x) => x + Math.sign(x) * frame * size).join(" "));
    }
  }
  const formula = `p cnf ${size * (k + 1)} ${clauses.length}\n${clauses.join("\n")}\n`;
  const answer = await runTool("cadical", ["-q", "-n", "{}"], formula);
  if (!/^s (UN)?SATISFIABLE$/.test(answer)) throw new Error(`cadical said: ${answer}`);
  return answer === "s SATISFIABLE";
}
