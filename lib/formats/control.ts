// Recovers control flow from a circuit that came from a program. Its goal tests only a few
// registers: the program counter. With one location for each value of those, a step holds only its
// own logic and only the registers that are live there, as it does in `check`. Inputs and the
// number of steps stay the same, so a trace of the result is one of the circuit.

import { type Sketch, slice } from "../encode/slice.ts";
import type { Location, System } from "../encode/system.ts";
import { sliceOver, type Task } from "../support/task.ts";
import { and, bool, FALSE, not } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { pairUp, postOrder, substitution, variablesOf } from "../term/walk.ts";

const MAX_COUNTER_BITS = 10;
/** The terms of a circuit that one pass, which cannot pause, may visit. */
const MAX_SIZE = 300_000;
/** Each location costs a pass over the circuit; this bounds the terms of all passes together. */
const MAX_WORK = 4_000_000;
/** A real program counter divides the logic among its values, and does not multiply it. */
const MAX_GROWTH = 2;

/** The system of a circuit: `start` leads to `loop`, which has one transition and one failure. */
export function* circuitSystem(start: Location, loop: Location): Task<System> {
  const locations = (yield* splitByCounter(start, loop)) ?? [start, loop];
  return { locations, signed: new Set(), floats: new Set() };
}

function* splitByCounter(start: Location, loop: Location): Task<Location[] | undefined> {
  const size = termCount([loop], MAX_SIZE);
  if (size > MAX_SIZE) return undefined;
  const counter = variablesOf([loop.failures[0].guard]);
  if (counter.length === 0 || counter.length > MAX_COUNTER_BITS) return undefined;
  if (!counter.every((bit) => loop.variables.includes(bit))) return undefined;

  const locationOf = new Map<number, number>();
  function sketcher(location: Location): (fold: (term: Term) => Term) => Sketch {
    const { block, transitions: [step] } = location;
    const inputs = new Set(location.inputs), next = pairUp(loop.variables, step.values);
    return (fold) => {
      const valueOf = (variable: Term): Term => fold(next.get(variable)!);
      const transitions = cases(fold(step.guard), counter.map(valueOf)).map(([value, guard]) => {
        if (!locationOf.has(value)) locationOf.set(value, locationOf.size + 1);
        return { target: locationOf.get(value)!, guard, valueOf };
      });
      const failures = location.failures.map(({ check, guard }) => ({ check, guard: fold(guard) }));
      return { block, inputs, transitions, premises: [], failures };
    };
  }

  const sketches = [sketcher(start)((term) => term)], sketchLoop = sketcher(loop);
  let work = 0;
  for (const value of locationOf.keys()) {
    const bits = counter.map((_, at) => bool((value >> at & 1) === 1));
    const sketch = sketchLoop(substitution(pairUp(counter, bits)));
    sketches.push(sketch);
    work += size + sketch.transitions.length * loop.variables.length;
    if (work > MAX_WORK) return undefined;
    if (sliceOver()) yield;
  }
  const locations = slice(sketches), most = MAX_GROWTH * size;
  return termCount(locations.slice(1), most) <= most ? locations : undefined;
}

/** The numbers that `bits` can spell, as far as their form tells, each with its condition. */
function cases(guard: Term, bits: readonly Term[]): [number, Term][] {
  const unsigned = bits.map((bit) => bit.op === "not" ? bit.args[0] : bit);
  let found: [number, Term][] = [[0, guard]];
  bits.forEach((bit, at) => {
    const twin = unsigned.indexOf(unsigned[at]), flip = bits[twin] === bit ? 0 : 1;
    found = found.flatMap(([value, holds]): [number, Term][] =>
      twin < at
        ? [[value | ((value >> twin & 1) ^ flip) << at, holds]]
        : [[value, and(holds, not(bit))], [value | 1 << at, and(holds, bit)]]
    ).filter(([, holds]) => holds !== FALSE);
  });
  return found;
}

/** The terms of each of `locations`, summed; counting stops soon after `limit`. */
function termCount(locations: readonly Location[], limit: number): number {
  let count = 0;
  for (const { transitions, failures } of locations) {
    const guards = [...transitions, ...failures].map(({ guard }) => guard);
    postOrder(guards.concat(transitions.flatMap(({ values }) => values)), () => ++count > limit);
  }
  return count;
}
