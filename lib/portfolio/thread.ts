// Starts a thread of the portfolio. It talks over a port of its own, so any thread can start it
// for another: Deno delays a worker by a second unless the main thread starts it.

/** Starts a thread that listens on `port`, and returns the way to stop it. */
export type StartThread = (port: MessagePort, onError: (error: Error) => void) => () => void;

export const startThread: StartThread = (port, onError) => {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  worker.onerror = (event) => {
    event.preventDefault();
    onError(new Error(`a worker failed: ${event.message}`));
  };
  worker.postMessage(port, [port]);
  return () => worker.terminate();
};
