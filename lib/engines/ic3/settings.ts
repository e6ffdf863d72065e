// The choices on which copies of IC3 differ. No setting is best on all systems, and a search is
// sensitive even to the order of its literals, so spare cores run other rows with other seeds.

export interface Settings {
  /** Comparisons are atoms up to this many steps back from the program's own. */
  readonly generations: number;
  /** Whether gates over many one-bit variables are atoms: the comparisons of a plain circuit. */
  readonly gatesAreAtoms: boolean;
  /** How many counterexamples to generalisation may be blocked for the drop of one literal. */
  readonly ctgs: number;
  /** They are only blocked for obligations whose successor has been tried this often. */
  readonly ctgsAfter: number;
  /** After this many drops in a row have failed, the rest are not tried. */
  readonly patience: number;
  /** Whether an obligation that is blocked in the top frame is tried again in the next. */
  readonly keepsObligations: boolean;
  /** Breaks ties between literals. */
  readonly seed: number;
}

type Row = Omit<Settings, "seed">;

/** Cubes of comparisons are short and worth much effort. */
const ON_WORDS: Row = {
  generations: 32,
  gatesAreAtoms: true,
  ctgs: 6,
  ctgsAfter: 0,
  patience: Infinity,
  keepsObligations: true,
};
const ON_BITS: Row = {
  ...ON_WORDS,
  generations: 4,
  ctgs: 3,
  ctgsAfter: 3,
  patience: 4,
  keepsObligations: false,
};

const VARIATIONS: readonly Partial<Row>[] = [
  {},
  { ctgs: 0, keepsObligations: true },
  { generations: 0, gatesAreAtoms: false },
  { ctgs: 6, ctgsAfter: 0, patience: Infinity, keepsObligations: true },
  { generations: 1, ctgsAfter: 10, patience: 2 },
];

export function settingsFor(variant: number, isCircuit: boolean): Settings {
  const row = isCircuit ? ON_BITS : ON_WORDS;
  return { ...row, ...VARIATIONS[variant % VARIATIONS.length], seed: variant };
}
