// Random systems that are small enough to search state by state.

import type { Location, System } from "../../lib/encode/system.ts";
import { Random } from "../../lib/support/random.ts";
import * as t from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import type { Term } from "../../lib/term/term.ts";
import { pairUp } from "../../lib/term/walk.ts";

export function systemOf(...locations: Partial<Location>[]): System {
  const empty = { variables: [], inputs: [], transitions: [], failures: [], premises: [] };
  return {
    locations: locations.map((location, block) => ({ block, ...empty, ...location })),
    signed: new Set(),
    floats: new Set(),
  };
}

/** Words of `width` bits; at width 1 the system is a plain circuit. */
export function randomSystem(seed: number, width: number): System {
  const random = new Random(seed);
  const all = Array.from({ length: width === 1 ? 7 : 3 }, (_, at) => t.variable(`v${at}`, width));
  const input = t.variable("input", width);
  const live = Array.from(
    { length: 2 + random.below(3) },
    (_, at) => all.filter(() => at > 0 && random.chance(0.9)),
  );
  const number = () => t.constant(random.bits(width), width);
  return systemOf(...live.map((variables, at) => {
    const word = (depth: number): Term => {
      if (depth === 0 || random.chance(0.3)) {
        return random.chance(0.1) ? input : random.pick([...variables, number()]);
      }
      if (random.chance(0.4)) return t.ite(condition(depth), word(depth - 1), word(depth - 1));
      const operation = random.pick([t.add, t.add, t.sub, t.and, t.or, t.xor, t.mul, t.urem]);
      return operation(word(depth - 1), random.chance(0.5) ? number() : word(depth - 1));
    };
    const condition = (depth: number) =>
      random.pick([t.eq, t.eq, t.ne, t.ult, t.sle])(word(depth - 1), word(depth - 1));
    const fails = at === 0
      ? t.FALSE
      : t.allOf(variables.filter(() => random.chance(0.8)).map((v) => t.eq(v, number())));
    let rest = t.not(fails);
    const targets = [...live.keys()].filter((target) => target > 0 && random.chance(0.8));
    const transitions = targets.map((target, index) => {
      const guard = index === targets.length - 1 ? rest : t.and(rest, condition(2));
      rest = t.and(rest, t.not(guard));
      const values = live[target].map((variable) =>
        variables.includes(variable) && random.chance(0.3) ? variable : word(2)
      );
      return { target, guard, values };
    });
    return { variables, inputs: [input], transitions, failures: [{ check: 0, guard: fails }] };
  }));
}

/** Whether a failure is reachable, for systems whose locations have one input each. */
export function canFail({ locations }: System): boolean {
  const states = new Map<string, [number, bigint[]]>([["0", [0, []]]]);
  for (const [at, values] of states.values()) {
    const { variables, inputs: [input], transitions, failures } = locations[at];
    for (let value = 0n; value < 2 ** input.width; value++) {
      const evaluate = evaluator(pairUp([...variables, input], [...values, value]));
      if (failures.some(({ guard }) => evaluate(guard))) return true;
      const taken = transitions.find(({ guard }) => evaluate(guard));
      const next = taken?.values.map(evaluate) as bigint[];
      if (taken) states.set(`${taken.target} ${next}`, [taken.target, next]);
    }
  }
  return false;
}
