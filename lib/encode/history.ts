// A proof may speak of the past, such as where a string was last ended. The variables that remember
// it are read by no guard, so the system runs as it did without them.

import type { History, System } from "./system.ts";

/** `system` with the variables of `history` after its own. */
export function withHistory(system: System, history: History): System {
  const added = new Set(history.flatMap(({ variables }) => variables));
  const locations = system.locations.map((location, at) => {
    if ([...location.variables, ...location.inputs].some((own) => added.has(own))) {
      throw new Error("a history variable is one of the system's own");
    }
    return {
      ...location,
      variables: [...location.variables, ...history[at].variables],
      transitions: location.transitions.map((transition, which) => ({
        ...transition,
        values: [...transition.values, ...history[at].values[which]],
      })),
      premises: [],
    };
  });
  return { ...system, locations };
}
