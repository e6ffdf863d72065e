// The main thread does no heavy work. It runs clang while a worker loads the rest of nobound, and
// then stays free to show progress and to honour the timeout and Ctrl-C, whatever the worker does.

import type { Progress } from "../api/options.ts";
import { after } from "../support/timer.ts";
import type { Invocation } from "./arguments.ts";
import { type Inputs, type JobName, loadJob, type Reply, type Request, searchOf } from "./job.ts";
import { note, onInterrupt, type Output } from "./output.ts";
import { StatusLines } from "./status.ts";

/** How long after the timeout the worker may take to report what it has learnt. */
const GRACE_MILLISECONDS = 550;

function elapsed(): string {
  return `${(performance.now() / 1000).toFixed(2)} s`;
}

/** Runs the job `name` on what `prepare` returns. The signal tells `prepare` to end its children. */
export async function supervise<Name extends JobName>(
  name: Name,
  invocation: Invocation,
  prepare: (signal: AbortSignal) => Promise<Inputs[Name]>,
): Promise<Output> {
  const { timeout, quiet, verbose } = invocation.flags;
  const worker = new Worker(new URL("./job_worker.ts", import.meta.url), { type: "module", name });
  const preparation = new AbortController();
  const status = new StatusLines();
  const stop = (): void => {
    preparation.abort();
    status.stop();
  };
  onInterrupt(stop);

  const engines = new Map<string, string>();
  const show = (progress: Progress): void => {
    const news = engines.get(progress.engine) !== progress.text;
    if (verbose && news) note(`${elapsed()}: ${progress.engine}: ${progress.text}`);
    engines.set(progress.engine, progress.text);
  };
  const lines = (): string[] => [
    `working for ${Math.floor(performance.now() / 1000)} s`,
    ...[...engines].map(([engine, text]) => `  ${engine.padEnd(12)} ${text}`),
  ];

  const { promise, resolve, reject } = Promise.withResolvers<Output | undefined>();
  worker.onmessage = ({ data }: MessageEvent<Reply>) =>
    "output" in data ? resolve(data.output) : show(data.progress);
  worker.onerror = (event) => {
    event.preventDefault();
    reject(new Error(`${event.message} (${event.filename}:${event.lineno})`));
  };

  let input: Inputs[Name] | undefined;
  prepare(preparation.signal).then((prepared) => {
    input = prepared;
    if (verbose) note(`${elapsed()}: the input is ready`);
    if (!quiet && !verbose) status.start(lines, 1000 - performance.now());
    const request: Request = { input, invocation, epoch: Date.now() - performance.now() };
    worker.postMessage(request);
  }).catch(reject);

  if (timeout !== undefined) {
    const giveUp = (): void => resolve(undefined);
    after(
      1000 * timeout - performance.now() + 1,
      () => after(input ? GRACE_MILLISECONDS : 0, giveUp),
    );
  }
  const output = await promise.finally(stop);
  return output ??
    await (await loadJob(name)).timedOut!(invocation, searchOf(invocation, 0), input);
}
