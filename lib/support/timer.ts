// Deno's `setTimeout` is Node's, and the first call on a thread loads it, which takes 10 ms or
// more. The timer behind `AbortSignal.timeout` is there from the start.

/** Calls `action` after `milliseconds`, unless the function that it returns is called first. */
export function after(milliseconds: number, action: () => void): () => void {
  const signal = AbortSignal.timeout(Math.ceil(Math.max(milliseconds, 0)));
  const fire = (): void => action();
  signal.addEventListener("abort", fire);
  return () => signal.removeEventListener("abort", fire);
}
