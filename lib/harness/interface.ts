// The public functions of a module, and the part that each plays: some make a context, a struct that
// the others take, some set up globals, and some put an end to either.

import { type FunctionSymbol, isDefined, type Module } from "../llvm/module.ts";
import { UsageError } from "../support/errors.ts";
import { nearest } from "../support/suggest.ts";
import type { ModuleText } from "./text.ts";
import {
  aliasesOf,
  type CType,
  type FunctionType,
  identifier,
  isConstant,
  isRecord,
  plain,
  recordBehind,
  type RecordType,
  targetOf,
  TypeReader,
  VOID,
} from "./types.ts";
import { type Reach, reachOf, type Usage, Usages } from "./usage.ts";

export interface Parameter {
  readonly name: string;
  readonly type: CType;
  readonly usage: Usage;
}

export interface PublicFunction {
  readonly name: string;
  readonly symbol: FunctionSymbol;
  readonly type: FunctionType;
  readonly parameters: readonly Parameter[];
  readonly reach: Reach;
  /** Why no harness can call it. */
  readonly obstacle?: string;
}

/** How an init function hands over its context. */
export interface Product {
  readonly record: RecordType;
  /** Its type as the function spells it. */
  readonly type: CType;
  /** It fills a struct of the caller's, returns a struct or a pointer, or stores a pointer. */
  readonly way: "filled" | "returned" | "pointed" | "stored";
  readonly parameter?: Parameter;
}

export interface Interface {
  readonly module: Module;
  /** Those to check, in the order of the source. */
  readonly functions: readonly PublicFunction[];
  /** The init functions, each with its context, or with none if it sets up globals. */
  readonly inits: ReadonlyMap<PublicFunction, Product | undefined>;
  /** After one of these, the state is not used again. */
  readonly finishers: ReadonlySet<PublicFunction>;
  readonly loans: readonly Loan[];
  /** Those that other functions call and no header declares. They only lack a `static`. */
  readonly helpers: ReadonlySet<PublicFunction>;
}

/** One function hands out pointers, as from a pool, and another takes them back as `parameter`. */
export interface Loan {
  readonly lender: PublicFunction;
  readonly receiver: PublicFunction;
  readonly parameter: Parameter;
}

/** What the user has said about the functions. */
export interface Choices {
  /** Names, or `none`. Default: they are found by their names. */
  readonly inits?: readonly string[];
  /** Names, in which `*` matches anything. */
  readonly skipped?: readonly string[];
}

const STARTS = /\b(init|initiali[sz]e|create|new|setup|construct)\b/;
/** These count only for a context that nothing else makes. */
const MAY_START = /\b(open|make|alloc|begin)\b/;
const FINISHES = /\b(de ?init|un ?init|de ?initiali[sz]e|destroy|fini|dispose|teardown)\b/;
const MAY_FINISH = /\b(free|delete|close|cleanup)\b/;
const LENDS = /(alloc|\bacquire|\btake|\bget|\bobtain|\bnew|\bcreate)\b/;
const TAKES_BACK = /(free|\bdealloc|\brelease|\bgive|\bput|\bdelete|\bdestroy)\b/;

/** The words of an identifier, in lower case with spaces between them. */
export function wordsOf(name: string): string {
  return name.replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4")
    .replace(/[_\d]+/g, " ").trim().toLowerCase();
}

function describe(symbol: FunctionSymbol, types: TypeReader, usages: Usages): PublicFunction {
  const { name, debug, description } = symbol;
  const read = plain(types.read(debug, debug.fields(`!${description}`).type));
  const type: FunctionType = read.kind === "function"
    ? read
    : { kind: "function", result: VOID, parameters: [], variadic: false };
  const declarations = symbol.blocks.flat().filter(({ opcode }) => opcode === "declare");
  const parameters = type.parameters.map((type, at): Parameter => {
    const found = declarations.find(({ indices }) =>
      Number(debug.fields(`!${indices[0]}`).arg) === at + 1
    );
    const holder = found?.operands[0];
    return {
      name: identifier(found && debug.fields(`!${found.indices[0]}`).name) || `argument${at + 1}`,
      type,
      usage: usages.ofParameter(
        symbol,
        holder?.kind === "local" ? holder.slot : -1,
        isRecord(plain(type)),
      ),
    };
  });
  const takesList = parameters.some(({ type }) =>
    /va_list/.test(`${aliasesOf(type)} ${recordBehind(type)?.name}`)
  );
  const obstacle = read.kind !== "function" || !identifier(name)
    ? "has no debug information"
    : symbol.variadic || takesList
    ? "takes variable arguments"
    : undefined;
  return { name, symbol, type, parameters, reach: reachOf(usages.module, symbol), obstacle };
}

function productsOf({ type: { result }, parameters }: PublicFunction): Product[] {
  const products: Product[] = [];
  const add = (type: CType | undefined, way: Product["way"], parameter?: Parameter): void => {
    const record = plain(type ?? VOID);
    if (!isRecord(record) || isConstant(type!) || aliasesOf(type!).includes("FILE")) return;
    if (record.fields || way === "pointed" || way === "stored") {
      products.push({ record, type: type!, way, parameter });
    }
  };
  add(targetOf(result), "pointed");
  add(result, "returned");
  for (const parameter of parameters) {
    add(targetOf(targetOf(parameter.type) ?? VOID), "stored", parameter);
  }
  const first = parameters.find(({ type }) => recordBehind(type));
  add(first && targetOf(first.type), "filled", first);
  // A function that takes a context and returns it has filled it.
  const isFilled = products.at(-1)?.way === "filled" &&
    products[0].record === products.at(-1)!.record;
  return isFilled ? products.slice(-1) : products;
}

/** Whether `taker` has a parameter that points to a `record`. */
export function takes(taker: PublicFunction, record: RecordType): boolean {
  return taker.parameters.some(({ type }) => recordBehind(type) === record);
}

function findInits(
  all: readonly PublicFunction[],
  named?: readonly string[],
): Map<PublicFunction, Product | undefined> {
  const inits = new Map<PublicFunction, Product | undefined>();
  const callable = all.filter(({ obstacle }) => !obstacle);
  const matching = (pattern: RegExp): PublicFunction[] =>
    callable.filter(({ name }) =>
      pattern.test(wordsOf(name)) && !FINISHES.test(wordsOf(name)) && !/\bis\b/.test(wordsOf(name))
    );
  const likely =
    named?.filter((name) => name !== "none").map((name) => find(all, name, "--init")) ??
      matching(STARTS);
  const productOf = (init: PublicFunction): Product | undefined =>
    productsOf(init).find(({ record }) =>
      all.some((other) => other !== init && !likely.includes(other) && takes(other, record))
    );
  for (const init of likely) {
    if (init.obstacle) throw new UsageError(`--init ${init.name}: it ${init.obstacle}`);
    const product = productOf(init);
    const setsGlobals = init.reach.variables.size > 0 &&
      !/\b(new|create)\b/.test(wordsOf(init.name));
    if (named || product || setsGlobals) inits.set(init, product);
  }
  for (const init of named ? [] : matching(MAY_START)) {
    const product = productOf(init);
    const isMade = [...inits.values()].some((other) => other?.record === product?.record);
    if (product && !isMade) inits.set(init, product);
  }
  // Of `queue_init` and `queue_init_statistics`, the second may need the first.
  for (const [init, product] of named ? [] : [...inits]) {
    const isExtended = ([other, its]: [PublicFunction, Product?]): boolean =>
      other !== init && init.name.startsWith(other.name) && its?.record === product?.record &&
      its?.way === product?.way && init.parameters.length <= other.parameters.length;
    if (product?.way === "filled" && [...inits].some(isExtended)) inits.delete(init);
  }
  return inits;
}

function isFinisher(
  { name, type, parameters }: PublicFunction,
  inits: Interface["inits"],
): boolean {
  const makers = [...inits].filter(([, product]) =>
    product && parameters.some(({ type }) => recordBehind(type) === product.record)
  );
  const own = parameters.filter(({ type }) =>
    makers.some(([, product]) => product!.record === recordBehind(type))
  );
  if (own.some(({ usage }) => usage.does.has("frees"))) return true;
  if (parameters.length > Math.min(own.length, 1)) return false;
  // `queue_free` may also say how much room there is, and `queue_batch_close` ends only a part.
  const subject = wordsOf(name).replace(MAY_FINISH, "").split(" ").filter(Boolean);
  const isOfTheWhole = makers.some(([init]) =>
    subject.every((word) => wordsOf(init.name).split(" ").includes(word))
  );
  return FINISHES.test(wordsOf(name)) ||
    (MAY_FINISH.test(wordsOf(name)) && isOfTheWhole && plain(type.result).kind === "void");
}

function findLoans(functions: readonly PublicFunction[], contexts: readonly RecordType[]): Loan[] {
  const loans: Loan[] = [];
  for (const receiver of functions.filter(({ name }) => TAKES_BACK.test(wordsOf(name)))) {
    const [parameter, second] = receiver.parameters.filter(({ type }) =>
      targetOf(type) && !contexts.includes(recordBehind(type)!)
    );
    const target = parameter && !second ? plain(targetOf(parameter.type)!) : undefined;
    const lenders = functions.filter((each) =>
      LENDS.test(wordsOf(each.name)) && targetOf(each.type.result) &&
      plain(targetOf(each.type.result)!) === target && !isConstant(targetOf(each.type.result)!) &&
      // `queue_put` stores what `queue_get` returns later, and needs nothing from it.
      !(/\bput\b/.test(wordsOf(receiver.name)) && !/pool|block|buf|mem/i.test(receiver.name)) &&
      (shareGlobals(each, receiver) ||
        contexts.some((record) => takes(each, record) && takes(receiver, record)))
    );
    const lender = lenders.find(({ name }) => !/get/i.test(name)) ?? lenders[0];
    if (lender && !loans.some((loan) => loan.lender === lender)) {
      loans.push({ lender, receiver, parameter });
    }
  }
  return loans;
}

export function shareGlobals(a: PublicFunction, b: PublicFunction): boolean {
  return !a.reach.variables.isDisjointFrom(b.reach.variables);
}

/** The function called `name`. The error for a wrong one names `flag`. */
export function find(all: readonly PublicFunction[], name: string, flag: string): PublicFunction {
  const found = all.find((each) => each.name === name);
  if (found) return found;
  const near = nearest(name, all.map((each) => each.name));
  const advice = near ? `; did you mean ${near}?` : "";
  throw new UsageError(`${flag} ${name}: there is no such public function${advice}`);
}

/** Throws a `UsageError` if `choices` name a function that `module` lacks. */
export function interfaceOf(module: Module, text: ModuleText, choices: Choices): Interface {
  const types = new TypeReader(), usages = new Usages(module);
  const symbols = [...module.symbols.values()].filter((symbol): symbol is FunctionSymbol =>
    symbol.kind === "function" && isDefined(symbol) && symbol.linkage !== "internal" &&
    // An `inline` function of a header has a body here too.
    (symbol.linkage === "external" ||
      symbol.debug.position(symbol.description).file === symbol.debug.sourceName)
  );
  const lineOf = ({ debug, description }: FunctionSymbol): number =>
    debug.position(description).line;
  const all = [...Map.groupBy(symbols, ({ debug }) => debug).values()]
    .flatMap((own) => own.sort((a, b) => lineOf(a) - lineOf(b)))
    .map((symbol) => describe(symbol, types, usages));
  const skipped = new Set(
    choices.skipped?.flatMap((glob) => {
      const pattern = new RegExp(`^${glob.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*")}$`);
      const matches = all.filter(({ name }) => pattern.test(name));
      return matches.length > 0 ? matches : find(all, glob, "--skip-function");
    }),
  );
  const functions = all.filter((each) => !skipped.has(each));
  if (functions.length === 0) throw new UsageError("there is no public function to check");
  const declared = all.filter(({ name }) => text.declares(name));
  const helpers = new Set(
    functions.filter(({ name }) =>
      !text.declares(name) && !choices.inits?.includes(name) &&
      declared.some(({ reach }) => reach.functions.has(name))
    ),
  );
  const offered = functions.filter((each) => !helpers.has(each));
  const inits = findInits(choices.inits ? all : offered, choices.inits);
  const contexts = [...inits.values()].flatMap((product) => product?.record ?? []);
  const others = offered.filter((each) => !inits.has(each) && !each.obstacle);
  const finishers = new Set(others.filter((each) => isFinisher(each, inits)));
  return { module, functions, inits, finishers, helpers, loans: findLoans(others, contexts) };
}
