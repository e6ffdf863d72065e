// Arrays, structs, unions, pointers and allocation. Only faults that the sanitizers are sure to
// see are generated: an access is never more than one element past its object.

import { condition, integer, integerConstant } from "./expressions.ts";
import { afford, choose, INTEGER_TYPES, type Place, type Scope, times } from "./scope.ts";
import { type Code, fixed, statement } from "./tree.ts";

/** Declarations at file scope, and what they add to a scope. */
export interface Globals {
  readonly code: readonly Code[];
  /** The variables that make up the state. */
  readonly names: readonly string[];
  readonly places: readonly Place[];
  readonly calls: Scope["calls"];
}

function index(scope: Scope, length: number): Code {
  const { random } = scope;
  if (random.chance(0.3)) return `${random.below(length)}`;
  const plain = { ...scope, places: scope.places.filter(() => random.chance(0.4)) };
  return fixed`(unsigned)${integer(plain, 0)} % ${length + Number(random.chance(scope.risk))}`;
}

function elements(array: string, length: number, member: string = ""): Place {
  return { code: (scope) => fixed`${array}[${index(scope, length)}]${member}` };
}

function named(text: string): Place {
  return { code: () => text };
}

/** The types and objects that every program with memory has. `@cell` is their element type. */
export function memoryGlobals({ random }: Scope): Globals {
  const type = (): string => random.pick(INTEGER_TYPES);
  const values = (count: number): string => times(count, () => integerConstant(random)).join(", ");
  const code = [
    `typedef ${type()} @cell;\n`,
    `struct @pair { ${type()} a; @cell b; @cell row[2]; int low : ${
      2 + random.below(6)
    }; unsigned high : ${1 + random.below(12)}; };\n`,
    "struct @node { struct @node *next; @cell value; };\n",
    `@cell @array[4] = {${values(1 + random.below(4))}};\n`,
    `${type()} @grid[2][3];\n`,
    `const ${type()} @table[4] = {${values(4)}};\n`,
    `struct @pair @one = {${values(2)}}, @pairs[2];\n`,
    "union { unsigned word; short half[2]; unsigned char byte[4]; } @mixed;\n",
    "@cell @lone, *@cursor = &@lone;\n",
    "struct @pair @turned(struct @pair p, @cell *q) { p.a = p.b; p.b = *q; *q = p.row[1]; return p; }\n",
    "long @first(@cell *p) { return p[0]; }\n",
    "long @bumped(@cell *p) { return *p ^= 5; }\n",
    "long (*const @handlers[2])(@cell *) = {@first, @bumped};\n",
  ];
  const places: Place[] = [
    ...["@one.a", "@one.low", "@one.high", "@mixed.word", "@lone", "(*@cursor)"].map(named),
    ...[".a", ".b", ".low"].map((member) => elements("@pairs", 2, member)),
    elements("@one.row", 2),
    elements("@mixed.half", 2),
    elements("@mixed.byte", 4),
    elements("((unsigned char *)@array)", 4),
    { code: (scope) => fixed`@grid[${index(scope, 2)}][${index(scope, 3)}]` },
  ];
  return {
    code,
    names: ["@array", "@grid", "@one", "@pairs", "@mixed", "@lone", "@cursor"],
    places: [elements("@array", 4), ...places.filter(() => random.chance(0.35))],
    calls: [
      (scope) => fixed`@handlers[${index({ ...scope, risk: 0 }, 2)}](${address(scope)})`,
      (scope) => fixed`@table[${index(scope, 4)}]`,
    ],
  };
}

/** A pointer to a cell that lives for ever, or with some risk a null pointer. */
function address(scope: Scope): Code {
  const { random } = scope;
  const safe = { ...scope, risk: 0 };
  if (random.chance(scope.risk)) return "0";
  return choose(random, [
    [2, () => random.pick(["&@lone", "&@one.b", "@cursor", "@one.row + 1"])],
    [2, () => fixed`&@array[${index(safe, 4)}]`],
    [1, () => fixed`&@pairs[${index(safe, 2)}].b`],
    [1, () => fixed`(@cell *)((unsigned long)@array + (${index(safe, 4)}) * sizeof(@cell))`],
    [1, () => fixed`(${condition(scope, 0)} ? &@lone : @array + 3)`],
  ]);
}

type Body = (scope: Scope) => Code[];

function having(scope: Scope, place: Place): Scope {
  return { ...scope, places: [...scope.places, place, place, place] };
}

function allocation(scope: Scope, body: Body): Code {
  const { random } = scope;
  const [p, length] = [`p${scope.serial()}`, 1 + random.below(4)];
  const sometimes = (text: string): Code =>
    random.chance(2 * scope.risk) ? statement`if (${condition(scope, 0)}) ${text}\n` : "";
  const inner = { ...having(scope, elements(p, length)), exits: [] };
  const obtain = random.chance(0.5)
    ? `@cell *${p} = calloc(${length}, sizeof *${p});\nif (${p}) {\n`
    : `@cell *${p} = malloc(${length} * sizeof *${p});\nif (${p}) {\nmemset(${p}, 1, ${length} * sizeof *${p});\n`;
  const grow = random.chance(0.3) && afford(scope, 2)
    ? statement`{\n@cell *larger = realloc(${p}, ${
      length + 1
    } * sizeof *${p});\nif (larger) ${p} = larger;\n}\n`
    : "";
  return statement`{\n${obtain}${body(inner)}${grow}${sometimes(`free(${p});`)}${
    body(inner)
  }free(${p});\n${sometimes(`@lone = *${p};`)}}\n${sometimes(`if (!${p}) *${p} = 1;`)}}\n`;
}

function linkedList(scope: Scope): Code {
  const push = (): Code =>
    statement`{\nstruct @node *node = malloc(sizeof *node);\nif (node) {\nnode->value = ${
      integer(scope, 1)
    };\nnode->next = head;\nhead = node;\n}\n}\n`;
  const [early, late] = scope.random.chance(2 * scope.risk)
    ? ["free(node);\n", ""]
    : ["", "free(node);\n"];
  return statement`{\nstruct @node *head = 0;\n${times(2, push)}while (head) {
struct @node *node = head;\n@lone = (unsigned long)@lone * 2 + node->value;\n${early}head = node->next;\n${late}}\n}\n`;
}

function localArray(scope: Scope, body: Body): Code {
  const { random } = scope;
  const [a, length] = [`a${scope.serial()}`, random.pick([2, 3, 5, 40, 300])];
  // Jumps may not cross the declaration of a variable-length array.
  const inner = { ...having(scope, elements(a, length)), exits: [] };
  const declared = choose(random, [
    [3, () => fixed`@cell ${a}[${length}] = {${integer(scope, 1)}};\n`],
    [
      2,
      () =>
        fixed`@cell ${a}[${length}];\nfor (int k = 0; k < ${length}; k++) ${a}[k] = k ^ ${
          integer(scope, 0)
        };\n`,
    ],
    [1, () => fixed`int size = ${length};\n@cell ${a}[size];\nmemset(${a}, 0, sizeof ${a});\n`],
  ]);
  return statement`{\n${declared}${body(inner)}}\n`;
}

/** A statement about memory, with `body` for the statements inside it. */
export function memoryStatement(scope: Scope, body: Body): Code {
  const { random } = scope;
  const p = `p${scope.serial()}`;
  const pair = (): Code =>
    random.chance(0.4) ? "@one" : fixed`@pairs[${index({ ...scope, risk: 0 }, 2)}]`;
  const bytes = (): Code => fixed`(${index(scope, 4)}) * sizeof(@cell)`;
  const through = (place: Place): Code[] => body(having(scope, place));
  const orElse = (affordable: boolean, make: () => Code): Code =>
    affordable ? make() : localArray(scope, body);
  return choose(random, [
    [3, () => statement`@cursor = ${address(scope)};\n`],
    [3, () => statement`{\n@cell *${p} = ${address(scope)};\n${through(named(`(*${p})`))}}\n`],
    [2, () => statement`{\n@cell *${p} = @array + 1;\n${through(elements(p, 3))}}\n`],
    [
      2,
      () => statement`{\nstruct @pair *${p} = &${pair()};\n${through(elements(`${p}->row`, 2))}}\n`,
    ],
    [
      1,
      () =>
        statement`{\n@cell **${p} = &@cursor;\n*${p} = ${address(scope)};\n${
          through(named(`(**${p})`))
        }}\n`,
    ],
    [
      1,
      () =>
        statement`for (@cell *${p} = @array; ${p} ${
          random.chance(scope.risk) ? "<=" : "<"
        } @array + 4; ${p}++) *${p} ^= ${p} - @array;\n`,
    ],
    [1, () => statement`if (@cursor == ${address(scope)}) {\n${body(scope)}}\n`],
    [2, () => statement`${pair()} = ${pair()};\n`],
    [
      2,
      () =>
        statement`{\nstruct @pair ${p} = @turned(${pair()}, ${
          address(scope)
        });\n${pair()} = ${p};\n}\n`,
    ],
    [
      1,
      () =>
        statement`memmove(@array + ${random.below(2)}, @array + ${random.below(2)}, ${fixed`(${
          index({ ...scope, risk: 0 }, 4)
        }) * sizeof(@cell)`});\n`,
    ],
    [1, () => statement`memset(@array, ${integer(scope, 1)}, ${bytes()});\n`],
    [1, () => statement`memcpy(&@mixed, @array, ${1 + random.below(4)});\n`],
    [3, () => localArray(scope, body)],
    [4, () => orElse(afford(scope, 2), () => allocation(scope, body))],
    [1, () => orElse(afford(scope, 4), () => linkedList(scope))],
  ]);
}
