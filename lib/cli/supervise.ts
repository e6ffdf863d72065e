// The main thread does no heavy work. It runs clang while a worker loads the rest of nobound, and
// then stays free to show progress and to honour the timeout and Ctrl-C, whatever the worker does.

import type { Progress } from "../api/options.ts";
import { startThread } from "../portfolio/thread.ts";
import { after } from "../support/timer.ts";
import type { Invocation } from "./arguments.ts";
import { type Inputs, type JobName, loadJob, type Reply, type Request, searchOf } from "./job.ts";
import type { Flags } from "./options.ts";
import { note, onInterrupt, type Output } from "./output.ts";
import { StatusLines } from "./status.ts";

/** How long after the timeout the worker may take to report what it has learnt. */
const GRACE_MILLISECONDS = 500;

function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => after(milliseconds, resolve));
}

function elapsed(): string {
  return `${(performance.now() / 1000).toFixed(2)} s`;
}

/** Shows what the engines are doing, as status lines or as a log. */
class Watcher {
  readonly #engines: Map<string, string> = new Map();
  readonly #status: StatusLines = new StatusLines();

  constructor(readonly flags: Flags) {}

  begin(): void {
    if (this.flags.verbose) note(`${elapsed()}: the input is ready`);
    else if (!this.flags.quiet) this.#status.start(() => this.#lines(), 1000 - performance.now());
  }

  show({ engine, text }: Progress): void {
    const news = this.#engines.get(engine) !== text;
    if (this.flags.verbose && news) note(`${elapsed()}: ${engine}: ${text}`);
    this.#engines.set(engine, text);
  }

  stop(): void {
    this.#status.stop();
  }

  #lines(): string[] {
    return [
      `working for ${Math.floor(performance.now() / 1000)} s`,
      ...[...this.#engines].map(([engine, text]) => `  ${engine.padEnd(12)} ${text}`),
    ];
  }
}

async function work(
  name: JobName,
  invocation: Invocation,
  prepared: Promise<Request["input"]>,
  watcher: Watcher,
): Promise<Output> {
  // Starting a worker blocks this thread, so clang is let go first.
  await Promise.race([prepared, pause(0)]);
  const worker = new Worker(new URL("./job_worker.ts", import.meta.url), { type: "module", name });
  return await new Promise((resolve, reject) => {
    const stops: (() => void)[] = [];
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ("output" in data) resolve(data.output);
      else if ("progress" in data) watcher.show(data.progress);
      else if ("start" in data) stops[data.start] = startThread(data.port, reject);
      else stops[data.stop]();
    };
    worker.onerror = (event) => {
      event.preventDefault();
      reject(new Error(`${event.message} (${event.filename}:${event.lineno})`));
    };
    prepared.then((input) => {
      watcher.begin();
      const request: Request = { input, invocation, epoch: Date.now() - performance.now() };
      worker.postMessage(request);
    }).catch(reject);
  });
}

/** Runs the job `name` on what `prepare` returns. The signal tells `prepare` to end its children. */
export async function supervise<Name extends JobName>(
  name: Name,
  invocation: Invocation,
  prepare: (signal: AbortSignal) => Promise<Inputs[Name]>,
): Promise<Output> {
  const preparation = new AbortController();
  const watcher = new Watcher(invocation.flags);
  const stop = (): void => {
    preparation.abort();
    watcher.stop();
  };
  onInterrupt(stop);

  let input: Inputs[Name] | undefined;
  const prepared = prepare(preparation.signal).then((ready) => input = ready);
  const { timeout } = invocation.flags;
  const finished = work(name, invocation, prepared, watcher);
  if (timeout === undefined) return await finished.finally(stop);

  const overdue = async (): Promise<Output> => {
    await pause(1000 * timeout - performance.now() + 1);
    const [job] = await Promise.all([loadJob(name), pause(input ? GRACE_MILLISECONDS : 0)]);
    return await job.timedOut!(invocation, searchOf(invocation, 0), input);
  };
  return await Promise.race([finished, overdue()]).finally(stop);
}
