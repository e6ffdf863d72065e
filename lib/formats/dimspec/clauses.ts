// A section's clauses, indexed by number and by variable, in typed arrays.

/** Clauses without repeated literals; tautologies are left out. */
export class Clauses {
  readonly count: number;
  /** Clause `c` is `literals` from `starts[c]` up to `starts[c + 1]`. */
  readonly literals: Int32Array;
  readonly starts: Int32Array;
  /**
   * Variable `v` is in the clauses `occurrences` from `firsts[v]` up to `firsts[v + 1]`: `c` where
   * it is positive, `~c` where it is negative.
   */
  readonly occurrences: Int32Array;
  readonly firsts: Int32Array;

  /** `section` holds clauses over the variables 1 to `variables`, each ended by 0. */
  constructor(section: Int32Array, readonly variables: number) {
    const literals = new Int32Array(section.length), starts = new Int32Array(section.length + 1);
    const seen = new Int32Array(variables + 1);
    let size = 0, count = 0, stamp = 1, tautology = false;
    for (let at = 0; at < section.length; at++) {
      const literal = section[at];
      if (literal === 0) {
        if (tautology) size = starts[count];
        else starts[++count] = size;
        tautology = false;
        stamp++;
        continue;
      }
      const variable = Math.abs(literal), mark = literal > 0 ? stamp : -stamp;
      if (seen[variable] === -mark) tautology = true;
      else if (seen[variable] !== mark) literals[size++] = literal;
      seen[variable] = mark;
    }
    this.count = count;
    this.literals = literals;
    this.starts = starts;

    const firsts = this.firsts = new Int32Array(variables + 2);
    const occurrences = this.occurrences = new Int32Array(size);
    for (let at = 0; at < size; at++) firsts[Math.abs(literals[at])]++;
    for (let variable = 1; variable < firsts.length; variable++) {
      firsts[variable] += firsts[variable - 1];
    }
    for (let clause = count - 1; clause >= 0; clause--) {
      for (let at = starts[clause]; at < starts[clause + 1]; at++) {
        const literal = literals[at];
        occurrences[--firsts[Math.abs(literal)]] = literal > 0 ? clause : ~clause;
      }
    }
  }

  /** Whether any clause has `variable`. */
  has(variable: number): boolean {
    return this.firsts[variable + 1] > this.firsts[variable];
  }

  length(clause: number): number {
    return this.starts[clause + 1] - this.starts[clause];
  }
}

/** Whether `values`, indexed by variable, satisfy every clause of a section. */
export function satisfies(values: Uint8Array, section: Int32Array): boolean {
  let holds = false;
  for (let at = 0; at < section.length; at++) {
    const literal = section[at];
    if (literal === 0) {
      if (!holds) return false;
      holds = false;
    } else if (literal > 0 ? values[literal] === 1 : values[-literal] === 0) holds = true;
  }
  return true;
}
