// The numbers that steer the search, each with its default and meaning. They decide how fast an
// answer comes, never whether it is right.

/** Sharing threads and time among the engines. */
export const PORTFOLIO = {
  threadsToSpread: 3, // below this many, engines sit where their table says
  smallTerms: 150, // the most terms of a small system
  hugeTerms: 3000, // beyond this, the shares of engines that do not scale shrink
  setUpPerTerm: 0.01, // ms that a heuristic is expected to need before it can pause
  freeTerms: 2000, // terms whose set-up fits in one slice
  shortestSlice: 20, // ms; much of a first slice goes to compiling cold code
  longestSlice: 60, // ms
  betweenMessages: 15, // ms between two looks at messages and memory
  patience: 300, // ms without progress before a share fades
  patiencePart: 0.5, // and this part of the engine's time until its last progress
  leastPart: 0.25, // no share fades below this part of itself
  checkingShare: 100, // the share of an engine whose proof is being checked
  // Ms before workers start. On two cores, an early one takes its core from V8's compiler.
  headStart: { small: 250, large: 100, spread: 50 },
};

/** Ending engines to stay within the memory limit. */
export const MEMORY = {
  heapBytes: 1.6e9, // V8 aborts when a thread's heap is full, so engines end here
  usablePart: 0.92, // of the limit; the rest is allocated between two looks
  growth: 0.25, // each engine has room to grow by this part
  betweenCollections: 0.03, // the part of the limit that fills up between two
};

/** Unrolling. */
export const BMC = {
  mostTerms: 4_000_000, // about half a gigabyte; terms are not freed during a job
  shortening: 25, // ms for making a trace shorter
  growth: [1.35, 2, 1.1, 4], // how much deeper each batch goes, by variant
};

/** k-induction. */
export const INDUCTION = {
  deepest: 200, // deeper proofs are too rare to pay for their queries
  patience: 300, // ms before a query is asked again with newer invariants
};

/** IC3. `engines/ic3/settings.ts` has what differs between its copies. */
export const IC3 = {
  simplifying: 400, // ms for each stage of merging equal signals
  quietRounds: 3, // of random simulation without news, before the solver is asked
  plainLemmas: 8, // lemmas before counterexamples to generalisation are blocked
  decay: 0.99, // of the activity of literals
  mostObsolete: 500, // replaced lemmas, beyond the live ones, before a new solver
  adoptedOperations: 64, // the most word operations taken from others' invariants
  leastGate: 8, // a gate that reads this many variables is an atom
  greatestGate: 70, // unless it reads more than this: about two words
  widenedWidth: 5, // narrower words cost few lemmas, and are not widened
  widenedValues: 13, // nor are those with fewer possible values
  widenedDetails: 3, // bits or values of a word in lemmas before it is widened
  listedValues: 8, // the most values that a widened lemma lists
  wideningRetry: 8, // lemmas before a word that did not widen is tried again
};

/** Variables that hold one of a few constants. */
export const VALUE_SETS = {
  mostValues: 128, // of one variable
  mostComputed: 12, // of an operation; a counter would take a round for each
};

/** Explicit states. */
export const EXPLICIT = {
  mostStates: 50_000, // more take too long to check
  mostSuccessors: 2000, // of one state; more means that the partition does not suit
  exactGrowths: 40, // of one state, before its ranges double
  exactExtents: 400, // growths of a variable's range over all states, before that doubles
};

/** Abstract interpretation with ranges. */
export const INTERVALS = {
  sharedBoxes: 24, // invariants with more cases slow the other engines
  firstTurn: 250, // ms for a check before a finer analysis starts beside it
  totalRounds: 3, // each bounds one more in a chain of totals
  narrowingRounds: 3, // after widening
  mostConstants: 64, // a variable with more has only a range
  caseDepth: 4, // conditions on a path along which a float is bounded
  mostCases: 256, // splits of one transition
  exactSteps: 2, // growths of a range before it is widened
  patientSteps: 7, // growths that may stop at any constant
  orderingSteps: 6, // further ones that stop at the constants of orderings
  totalCheck: 300, // ms for checking the bound on one total
  totalDepth: 6, // choices that are followed into a total's new value
  totalSlack: 2 ** -40, // room for rounding, relative to the total
  settlingDepth: 512, // the most steps that a filter has to settle
  settlingTerms: 20_000, // the most terms of those steps
  settlingTime: 30, // ms for one depth
  settlingPerTerm: 0.1, // and for each of its terms
};

/** Taking every run. */
export const ENUMERATION = {
  mostCombinations: 2 ** 26, // of the inputs of one step
  mostTerms: 2000, // of a step; finding ranges takes queries on two copies
  ranging: 400, // ms for finding the ranges of inputs
  furthest: 1n << 24n, // no end of a range lies further from zero
  mostForks: 20_000, // steps with inputs in one run
  mostStates: 2 ** 19, // that are remembered
  mostSteps: 2 ** 32, // it ends if, at the rate so far, it would take more
  trialSteps: 2 ** 22, // before that rate is believed
  firstChunk: 64, // steps between two looks at the clock
};

/** Random runs. */
export const SIMULATION = {
  firstTurn: 1, // ms of one search
  longestTurn: 10, // ms
  bonus: 4, // multiplies the share of a search that has found something new
  solverDelay: 4, // ms that the other searches have before the solver starts
  delayPerTerm: 0.01, // more for it and for the fuzzer, which both go over all terms anew
  backlog: 4, // ends of long runs that wait for the solver
  attempts: 12, // inputs that are tried for a step before the run is given up
  stepsPerLook: 8, // at the clock
  chunkTime: 0.5, // ms after which compiled code comes back
  acceptedInputs: 32, // kept for each location
  leastBackoff: 2 ** 11, // steps between two attempts to accelerate a loop
  greatestBackoff: 2 ** 22, // the same, after many in vain
  stepCost: 32, // of a step with new inputs, in steps with held ones
  accelerationCost: 50_000, // of an attempt to accelerate, likewise
  firstHold: 256, // a loop that ends sooner is not worth accelerating
  mostIdles: 32, // a run that idles this often in a row is stuck
  arrayPrefix: 64, // cells at the start of an array that get values of their own
  hintTerms: 24, // searched for the variables behind one comparison
  archivedValues: 4_000_000, // bounds the memory of the archive of states
  archiveTournament: 4, // states among which the least tried is chosen
  statesPerBucket: 32, // kept in the archive
  archivePatience: 12, // steps without a new state that end a run from the archive
  sampleSteps: 100, // of a short run for samples
  longSampleEvery: 8, // one run in this many is a long one
  samplePatience: 200, // runs without a new state that end sampling
  shrinking: 20_000, // steps and inputs that simplifying a trace may spend
  shrinkingTerms: 500, // a step counts once more for each this many terms
  zeroRates: [1 / 2, 1 / 2, 1 / 4, 1 / 8, 1 / 32, 1 / 1024, 0, 3 / 4, 15 / 16], // one for each run
};

/** Runs that are guided by coverage. */
export const FUZZING = {
  delay: 4, // ms that the other searches have before it starts
  firstSteps: 2048, // the limit of the first run; it rises by one with each
  freshSteps: 32, // steps with new inputs after a test case is used up
  chunk: 64, // steps without inputs between two looks at the clock
  chain: 4, // changes in a row; one may repair a checksum that another broke
  tournament: 3, // test cases among which the least used is chosen
  indices: 256, // of array reads that are remembered
  readsBack: 96, // inputs that are searched for an operand
  cellsAround: 12, // and cells on either side of the last index
  stretchBits: 7, // at most 2^this inputs are dropped or repeated
};

/** The SAT solvers. */
export const SAT = {
  patience: 2000, // conflicts in one query before it moves to CaDiCaL
  wait: 200, // conflicts between two looks at whether that has loaded
  restartUnit: 64, // conflicts in the shortest run of Luby's sequence
  reduction: 2000, // learned clauses before some are dropped
  keptGlue: 3, // clauses that span no more decision levels stay for good
  minimiseDepth: 100, // of the search for redundant literals
  decay: 0.95, // of the activity of variables
  overrunPart: 0.25, // of its time so far that a query may overrun: a pause restarts it
  longestOverrun: 250, // ms
  spares: 2, // instances of CaDiCaL that are kept ready
  reusedBytes: 64 << 20, // an instance with a larger heap is not used again
};

/** Bit-blasting. */
export const CIRCUIT = {
  mostCases: 128, // of one word
  mostSymbolic: 64, // of those, that are not constants
  mostCopies: 4, // of an operation's circuit that splitting may make
  mostConjuncts: 64, // of one gate; longer clauses hide their parts from learning
  stepsPerLook: 2048, // at the clock
  sweepConflicts: 100, // spent on one pair of gates
  sweepRounds: 8, // of random simulation
};

/** From a program to a system, and from that to code. */
export const ENCODING = {
  patientVisits: 6, // of a location, before only untouched constants stay
  writesPerRead: 16, // looked through for the cell that a read comes from
  boundsDepth: 4, // levels of a term that rewriting looks at for bounds
  functionSize: 100, // nodes in one compiled function; V8 optimises no large ones
  smallArm: 4, // an operand this small is computed rather than skipped
  leastBlocksToSplit: 300, // a smaller program is not split into independent parts
  mostParts: 8, // nor is one with more parts
  firstPartTime: 2000, // ms of the first turn of each part
};

/** Inferring invariants. Work is in ms of counted work, about a third as many of time. */
export const INFERENCE = {
  samples: 100, // states for each location
  sampling: 25, // ms
  relations: 150, // work for the linear relations
  relationsPerLocation: 50, // and this much more for each location
  largestStep: 3000, // terms; deeper steps get no linear relations
  screening: 40, // work for excluding one failure by the relations
  patience: 40, // work for one query, at first
  patienceGrowth: 4, // after a search in which that was too little
  firstTurn: 400, // ms for each kind of guesses
  pruning: 40, // work for dropping the facts that a proof does not need
  factsForBoard: 60, // of each location, tried for the other engines
  mostOnBoard: 400, // more relations than this slow the other engines
  samplingWork: 20, // after which no round of sampling starts
  enoughStates: 24, // at each location, to end sampling sooner
  samplingRounds: 3, // each twice as long
  stepsAhead: 6, // of a counterexample; each may save a query
  joining: [1, 1, 1, 2, 2, 3], // contradicted facts that join a query in each round
  joiningLater: 6, // and in all later rounds
  mostGiven: 8, // known facts that a query has from the start
  largestGiven: 60, // terms in those
  mostGoals: 32, // open checks to focus on; each costs a walk over its step
};

/** Turns of the methods above the portfolio. */
export const INQUIRY = {
  leastTurn: 250, // ms for the engines before the model grows or shapes have a turn
  heapTurns: [500, 3000], // ms for shapes and paths
  laterHeapTurn: 2, // times the time so far; both have an end, and the engines start anew
  heapSlice: 100, // ms between two looks at the timeout
  highestCapacity: 16, // the last level of room for heap and threads
  lastSearch: 10_000, // ms of looking for bugs once there can be no proof
  abstraction: 3000, // ms, at least, for a proof of any number of threads
  firstGroup: 1000, // ms for all checks together, before they are split up
  coveragePatience: 10_000, // ms without news that end the search for lines
  firstCoverage: 1000, // ms for the first question about lines
  followedSteps: 2000, // of a run that reaches a new line
  furtherSteps: 50, // random ones after those
  vacuityPart: 0.05, // of the time so far, for vacuity when nobody asked
  leastVacuity: 150, // ms for it
};

/** Closed forms of loops. */
export const ACCELERATION = {
  mostRegions: 48, // at one location; counting loops need no more
  mostConditions: 64, // on one path
  firstAttempt: 100, // ms for a question, at first
  longestPeriod: 32, // moves in one round
  leastRounds: 4n, // fewer may be part of a longer pattern
  mostSteps: 400, // of a run that is followed
  mostMovingTerms: 1500, // bounds the work on one cycle, and the recursion over its terms
  sideQuestion: 30, // ms for a question that only improves a description
  mostCoefficients: 4, // of a polynomial in the round
};

/** What is guessed about numbers. The number of guesses grows as a power of these. */
export const GUESSES = {
  largestTerm: 60, // nodes; a larger one is too particular
  mostPredicates: 60, // of the program, at one location
  mostExpressions: 6, // likewise
  mostElementValues: 6, // constants that arrays are taken to hold
  mostPeriods: 2, // divisors of the program that are tried
  fewVariables: 14, // more are ranked by their uses
  mostVariables: 40, // of which the rest are dropped
  // The quantities that each kind can bear.
  mostFor: { equations: 100, pairs: 14, triples: 8, guardedPairs: 8, guarded: 30, table: 3 },
  mostGuards: 14, // conditions under which a fact may hold
  mostCases: 8n, // values of a variable that each become a guard
  narrowestVariable: 8, // an equation of fewer bits is a congruence
  largestDenominator: 45n, // that is cleared from an equation
  largestFactor: 256n, // beyond it, an equation is a line through too few states
  mostProducts: 60, // in polynomial equations
  productsForResult: 15, // in one for the result of a function
  mostUnsampled: 4, // quantities for polynomials where there are no samples
  highestDegree: 6, // of those
  trustedBits: 14, // low bits of an equation that chance does not spoil
  largestCoefficient: 60n, // of a polynomial
  mostRaises: 10, // of a bound; more means that it does not converge
  spareBits: 10, // below its type's limit, for a bound on a magnitude
  mostRates: 4, // constants that are tried as what a round adds
  largestModulus: 1n << 16n, // of a congruence
  mostRows: 64, // of a list of all states
};

/** Proofs try the cheapest facts first. */
export const PRICE = {
  claim: -2, // the program's own condition on a cell; samples say little of cells
  demand: 1, // what a check needs
  assumption: 2, // what the program assumes
  equation: 3, // about a cell
  ordering: 4, // about a cell
  magnitude: 4, // a bound that is only a power of two
  guard: 6, // added for a condition on a fact
  unwanted: 12, // added for a fact that no open check depends on
};

/** Template polyhedra. */
export const POLYHEDRA = {
  mostVariables: 40, // that get bounds
  mostForDifferences: 12, // whose differences get bounds
  mostForSums: 7, // whose sums do, which doubles the work and seldom matters
  fewLocations: 6, // a larger system gets no such sums
  mostComparedSums: 12, // taken from the program's comparisons
  longestSum: 4, // of those
  mostCounters: 2, // that are mixed into a sum to keep it steady
  mostRaises: 14, // of a bound, before it is dropped
  mostIncreases: 5, // of those, along a loop
};

/** What is guessed about the elements of arrays. */
export const CELLS = {
  mostRanges: 20, // of indices
  mostClaims: 40, // that checks make of a cell
  mostPredicates: 40, // of the program, about a cell
  mostWrites: 8, // that a read looks through
  mostAtHand: 5, // other cells that one is compared with
  loopsBack: 2, // through which a claim is carried
  steepest: 1n << 16n, // slope of a value in its index
  mostSlopes: 2, // that are tried
  mostDemands: 12, // conditions that later checks put on a location
  largestCondition: 20, // nodes in one
  mostStates: 24, // samples for one range
  statesForPolynomials: 30, // the same, for a polynomial in the index
  mostVariables: 6, // that a cell is related to
  mostFlags: 3, // that a fact may depend on
  mostSlots: 32, // variables that stand for the elements of a short array
  mostCounters: 4, // that may index those
  mostSweeps: 6, // of loops over arrays
  mostEnds: 3, // of one
  deepestNest: 3, // of loops that make up an index
  longestStride: 16n, // a longer one is a row, visited by an inner loop
  mostFixedEnds: 12, // constant places of a string's zero
  mostSeries: 2, // sums over arrays
  summedIndices: 2, // up to which each is taken
  summedEnds: 2, // likewise
  mostSummed: 3000n, // elements, for the samples of one location
};

/** Deciding formulas over words. */
export const SOLVER = {
  firstTurn: 12, // ms of each method in a race
  floatTurn: 300, // ms for intervals first; building float circuits takes as long
  mostAtoms: 600, // of past queries, before starting afresh is cheaper
  wholeTurn: 200, // ms for a formula before it is split into cases
  mostCases: 16, // more are lemmas over bits, which one SAT query settles fastest
  narrow: 8, // the widest multiplier or divider that is built at once
  smallTerms: 1500, // the most terms of a small formula
  writesAtOnce: 48, // that one refinement of a read looks through
  mostPaths: 256, // that normal forms examine for one equality
  mostDivisions: 600, // of one polynomial by those that are zero
  mostMonomials: 400, // past these, a term stays an atom
};

/** Linear arithmetic. */
export const LINEAR = {
  greedyPivots: 30, // in one check, before Bland's rule, which cannot cycle
  mostSplits: 60, // for integers, before a query gives up
  mostPinnings: 3, // of the factors of products to their values
  pieceSplits: 10, // before a piece counts without an integer point
  fewValues: 4n, // an unknown with no more is split by itself
  near: 2n, // factors this close are likely one counter, before and after a step
  writesAtOnce: 16, // that a read looks through
};

/** Branch and prune on intervals. */
export const PRUNING = {
  eagerBoxes: 8, // in which points are tried; later, in every fourth
  boxesBeforeCompiling: 48, // the formula
  patience: { linear: 64, nonlinear: 2048, floats: 32768 }, // boxes until the first review
  leastProgress: 2 ** -8, // the part of what is left that must go between two reviews
  conditionsARound: 6, // of which one split goes to a number instead
  headStart: 4, // splits for a number that the newest unmet constraint reads
  mostPoints: 2 ** 16, // of a box that is tried point by point
  mostRows: 2 ** 8, // of it; each costs a call of compiled code
  sweeps: 6, // since `x < y && y < x` shrinks ranges by one in each
  nesting: 6, // of conditions that are tried within the cases of others
  writes: 8, // that a read looks through
  longestForm: 500, // merging unknowns costs feedback loops their stability
  mostRelations: 8, // that are tried on other forms
  longestRelation: 16, // unknowns in one
  hoisting: 1_000_000, // terms times batches of bounds
};

/** Shape analysis. */
export const SHAPES = {
  preference: 4, // each precision has this many times the time of the next
  delay: 400, // ms before the next starts
  slice: 20, // ms of one precision
  mostPaths: 64, // that meet before they are summarised as at a loop
  mostExtraBlocks: 8, // neither folded nor named; more mean ill-chosen links
  mostShapes: 10_000, // in all
  mostRetries: 12, // with what a failure has taught
  mostData: 64, // of an initialiser that is kept
  mostZeros: 1024, // of a fill that is kept
  mostZeroWords: 32, // of those, that get a cell each
  mostNamingCells: 4, // a larger object does not keep its targets from being folded
  mostCases: 32, // values at which an unknown index is tried
  mostConstants: 12, // a slot with more is a number rather than a mode
  mostParameters: 3, // of a condition that becomes a guess
  mostInstances: 64, // of one such condition
  mostCounts: 5, // lengths that are related
  mostCounters: 6, // variables that they are related to
};

/** Ranking functions and hangs. */
export const TERMINATION = {
  firstPatience: 400, // ms for each question in the first turn
  patienceGrowth: 2.5, // with each turn
  manyBlocks: 40, // a larger loop is mostly control, where a lasso is likelier
  shareOfLassos: { large: 4, small: 0.6 }, // by that size
  // The quantities that each kind can bear.
  mostFor: { comparisons: 40, pairs: 10, triples: 5, tests: 16, phases: 48 },
  largestComparison: 30, // nodes of one that gives a measure
  modestBits: 30, // a loop seldom counts up to a larger constant
  factors: [2n, 3n, 4n], // in weighted sums
  longestRanking: 5, // measures in dictionary order
  localGuesses: 24, // for a loop by itself
  bounding: 20, // ms for a bound on its rounds
  firstSamples: 8, // rounds after a stem that become samples; then ever fewer
  blindGuesses: 4, // that are tried against doubtful samples
  // Unrolling proves a limit on the rounds only if it is close; others may as well be generous.
  limits: [8, 20, 36, 70, 300, 2 ** 12, 2 ** 17, 2 ** 22, 2 ** 27],
  longRun: 1100, // steps before a run is a candidate for a hang
  mostCells: 300, // a larger array is arbitrary in a recurrent set
  comparedCells: 16, // a lasso compares all cells of an array up to this size
  restoredCells: 2, // of a larger one, that a cycle may change and change back
};

/** Cleaning the graph. */
export const SIMPLIFYING = {
  mostRounds: 3, // of all passes
  worthwhile: 0.9, // another follows one that leaves at most this part of the nodes
  large: 100_000, // a graph with more steps gets one round
  peeledDepth: 2, // levels of nested short loops that are straightened
  peeledRounds: 8, // of a short loop
  peeledSteps: 600, // that one loop may add
  peeledStepsInAll: 6000, // and all together
  mostNodesToPeel: 2000, // in a larger graph it does not pay
  mostPremises: 12, // variables in a value that is written in place of its temporary
  mostCopied: 12_000, // nodes and steps, to turn a scheduler's variables into control
  quantifierDepth: 3, // levels of short loops that are straightened for quantifiers
  unwoundRounds: 130, // past these, an invariant is the better hope
  unwoundSteps: 40_000, // likewise
  leastSymbols: 50, // of a program that gets a coarse model first
  leastSize: 2000, // its instructions after inlining
  smallFunction: 120, // instructions; it stays in that model, since it may end a run
};

/** Running a program before its memory is lowered. Work is in steps. */
export const EXECUTION = {
  leastWork: 100_000, // that symbolic execution is always allowed
  workPerBlock: 20_000, // added by each live block
  mostWork: 30_000_000, // in all
  mostForks: 64, // of all paths, beside those on whether an allocation fails
  largestResidue: 20_000, // a larger tree is no easier than the program
  leastToTest: 800, // steps on memory of a program that is tested first
  testingPerStep: 200, // work for each of those
  mostTesting: 2_000_000, // in all
  mostInputs: 1000, // of one test
  longestStretch: 20_000, // of it without an input
  firstRestart: 10_000, // of the tests; then ever more rarely
};

/** Following every path. */
export const PATHS = {
  mostPaths: 2 ** 21, // about a minute
  longest: 100_000, // nodes of one path
  mostInputs: 64, // of one width on one path
  mostOtherTests: 24, // on one path, of more than one narrow input
  mostTests: 100_000, // different ones, on all paths
  mostFailures: 5000, // formulas that are left for the solver
};
