// The thread that runs a job. Its name says which, so that loading starts before the input is there.

import { type JobName, loadJob, type Reply, type Request, searchOf } from "./job.ts";
import { failure, type Output } from "./output.ts";

const scope = self as unknown as {
  readonly name: JobName;
  onmessage: (event: MessageEvent<Request>) => void;
  postMessage(reply: Reply, transfer?: Transferable[]): void;
};

let threads: number = 0;

function startThread(port: MessagePort): () => void {
  const number = threads++;
  scope.postMessage({ start: number, port }, [port]);
  return () => scope.postMessage({ stop: number });
}

const loading = loadJob(scope.name);

async function answer({ input, invocation, epoch }: Request): Promise<Output> {
  const job = await loading;
  const search = searchOf(invocation, performance.now() - (Date.now() - epoch));
  try {
    return await job.run(input, invocation, {
      ...search,
      startThread,
      onProgress: (progress) => scope.postMessage({ progress }),
    });
  } catch (error) {
    if (!job.timedOut || error !== search.signal?.reason) throw error;
    return await job.timedOut(invocation, search, input);
  }
}

scope.onmessage = async ({ data }) =>
  scope.postMessage({ output: await answer(data).catch(failure) });
