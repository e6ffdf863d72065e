// Runs another program for a script, with a time limit.

/** How a command ended. */
export interface Execution {
  readonly success: boolean;
  readonly timedOut: boolean;
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs a command to its end, or for `seconds`. */
export async function execute(
  [command, ...args]: readonly string[],
  { cwd, seconds = 120 }: { readonly cwd?: string; readonly seconds?: number } = {},
): Promise<Execution> {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), 1000 * seconds);
  try {
    const output = await new Deno.Command(command, { args, cwd, signal: limit.signal }).output();
    const [stdout, stderr] = [output.stdout, output.stderr].map((bytes) =>
      new TextDecoder().decode(bytes)
    );
    return {
      success: output.success,
      timedOut: limit.signal.aborted,
      code: output.code,
      stdout,
      stderr,
    };
  } finally {
    clearTimeout(timer);
  }
}
