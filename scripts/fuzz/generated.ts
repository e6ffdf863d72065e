// Tests nobound on generated programs, a batch at a time, and shrinks those that it gets wrong.

import type { Lowering } from "../../lib/verify/inquiry.ts";
import type { Campaign, Disagreement } from "./campaign.ts";
import { type Trial, trialOf } from "./claims.ts";
import common from "./common.h" with { type: "text" };
import { generate, type Subject } from "./generate.ts";
import { prepare } from "./judge.ts";
import { joined, observe } from "./native.ts";
import type { Feature } from "./scope.ts";
import { branchesOf, type Code, indented, replaced, replacements } from "./tree.ts";

const PRELUDE = `${common}
unsigned __VERIFIER_nondet_uint(void);
void __VERIFIER_assume(int);
static unsigned pick(unsigned limit) {
  unsigned choice = __VERIFIER_nondet_uint();
  __VERIFIER_assume(choice < limit);
  return choice;
}
`;

/** How many smaller programs share a build. */
const CANDIDATES = 30;
const SHRINK_MILLISECONDS = 60_000;

interface Case extends Trial {
  readonly subject: Subject;
  readonly lowerAt: Lowering;
}

/** The subjects whose truth is known, ready to be checked. */
async function casesOf(subjects: readonly Subject[], campaign: Campaign): Promise<Case[]> {
  const behaviours = await observe(subjects, campaign.options);
  const trials = subjects.flatMap((subject, at) =>
    behaviours[at] ? [{ subject, ...trialOf(subject, behaviours[at]) }] : []
  );
  if (trials.length === 0) return [];
  const source = PRELUDE + joined(trials.map((trial) => trial.source));
  const from = await prepare(source, "p0_main", campaign.options.clang);
  return trials.map((trial, at) => ({ ...trial, lowerAt: from(`p${at}_main`) }));
}

/** Programs that are one change smaller than `code`. */
function smaller(code: Code): (() => Code)[] {
  return branchesOf(code).flatMap((branch) =>
    replacements(branch).map((replacement) => () => replaced(code, branch, replacement))
  );
}

/** The smallest program found that is wrong in the same way as `start`. */
async function shrink(
  start: Case & Disagreement,
  campaign: Campaign,
): Promise<Case & Disagreement> {
  const kindOf = (wrong: string): string => wrong.split("\n")[0].replace(/\d+/g, "");
  const end = performance.now() + SHRINK_MILLISECONDS;
  let best = start, tried = 0;
  while (performance.now() < end) {
    const { subject, setting } = best;
    const changes = smaller(subject.code).slice(tried, tried + CANDIDATES);
    if (changes.length === 0) break;
    const candidates = changes.map((change) => ({ ...subject, code: change() }));
    let passed = candidates.length;
    for (const one of await casesOf(candidates, campaign)) {
      const judgement = await campaign.judge(one.lowerAt, one.faults, setting);
      if (typeof judgement === "string" || kindOf(judgement.wrong) !== kindOf(best.wrong)) continue;
      best = { ...one, setting, ...judgement };
      passed = candidates.indexOf(one.subject);
      break;
    }
    tried += passed;
  }
  return best;
}

/** Tests the programs of `feature` with these `seeds`. */
export async function testGenerated(
  feature: Feature,
  seeds: readonly number[],
  campaign: Campaign,
): Promise<void> {
  const cases = await casesOf(seeds.map((seed) => generate(feature, seed)), campaign);
  campaign.skipped += seeds.length - cases.length;
  for (const one of cases) {
    campaign.programs++;
    campaign.unsafe += Number(one.faults.size > 0);
    const disagreement = await campaign.examine(one.lowerAt, one.faults);
    if (!disagreement) continue;
    const found = { ...one, ...disagreement };
    const small = campaign.options.shrink ? await shrink(found, campaign) : found;
    const expected = small.faults.size > 0 ? `unsafe (lines ${[...small.faults]})` : "safe";
    const source = `// expect: ${expected}\n${PRELUDE}#line 1\n${
      indented(small.source.replaceAll("@", ""))
    }`;
    await campaign.record(`${feature}_${one.subject.seed}`, source, small);
  }
}
