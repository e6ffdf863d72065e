// The failures that a user can act on. Any other exception is a bug in nobound.

/** Wrong usage, a missing file or no compiler. */
export class UsageError extends Error {
  override name = "UsageError";
}

/** The input does not compile or parse, or is past a stated limit. */
export class InputError extends Error {
  override name = "InputError";
}

/** A solver's heap or the memory limit is used up. Ends one engine; the others go on. */
export class OutOfMemory extends Error {
  override name = "OutOfMemory";
}
