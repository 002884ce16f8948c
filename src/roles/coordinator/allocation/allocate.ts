import type { CellConfig } from "../../../config/config.ts";
import type { Pattern } from "../../../model/pattern.ts";
import { type Band, type Grant, type LivePlan, singleSlot, streamsOf, sum, WHOLE_BAND } from "../../../model/plan.ts";
import { splitBand } from "./conflict-groups.ts";
import { type SpareOf, share } from "./max-min-fair.ts";
import type { Policy } from "./policy.ts";

/** What one incident brings to the allocation. Its plans' rates are what the radio supports. */
export interface Claim {
  readonly cell: CellConfig;
  readonly demandBps: number;
  readonly plans: readonly LivePlan[];
  /** The plan that it was last granted. */
  readonly running?: LivePlan;
  /** The pattern that the RIS was last told to hold for it. */
  readonly held?: Pattern;
  /** The id of the pattern that its RIS was last seen to show. */
  readonly shownId: string;
  readonly risReachable: boolean;
}

export interface Allocation {
  /** Absent for a cell with no plan at all. */
  readonly grant?: Grant;
  /** The plan behind the grant, with the radio's rates. */
  readonly running?: LivePlan;
  readonly hold?: Pattern;
  /** The number of parts that this group would split the band into. */
  readonly bandCount: number;
}

/** It takes this much more traffic to move a RIS or to split the band, so that neither flaps. */
const WORTH_A_CHANGE = 1.05;
/** A RIS leaves its day job for no less than this. */
const WORTH_A_RIS = 1.01;

interface Choice {
  readonly claim: Claim;
  readonly band: Band;
  readonly direct: LivePlan | undefined;
  readonly ris: LivePlan | undefined;
}

/** What is aimed for, once every RIS has switched. */
interface Aim {
  readonly choices: readonly Choice[];
  readonly holders: ReadonlySet<Choice>;
  readonly totalBps: number;
}

/** Gives one group of rivals their spare, their surfaces and their part of the band. */
export function allocate(claims: readonly Claim[], spareOf: SpareOf, policy: Policy): Allocation[] {
  const rates = (plans: readonly (LivePlan | undefined)[], headroom = 1): number[][] =>
    share(
      claims.map(({ cell, demandBps }, index) => ({
        demandBps: demandBps * (claims[index]!.held ? headroom : 1),
        priority: policy.priorityOf(cell),
        links: streamsOf(plans[index]),
      })),
      spareOf,
    );

  const aimFor = (bands: readonly Band[]): Aim => {
    const choices = claims.map((claim, index) => choiceOf(claim, bands[index]!, policy));
    const carriedBps = (pick: (choice: Choice) => LivePlan | undefined, headroom?: number): number[] =>
      rates(choices.map(pick), headroom).map(sum);
    const withoutRis = carriedBps(({ direct }) => direct, WORTH_A_CHANGE);
    const withRis = carriedBps(({ direct, ris }) => ris ?? direct, WORTH_A_CHANGE);
    const holders = awardSurfaces(choices, withoutRis, withRis, policy);
    return { choices, holders, totalBps: sum(carriedBps((choice) => targetOf(choice, holders))) };
  };

  const parts = splitBand(claims.map(({ cell }) => cell));
  const bandCount = parts[0]?.count ?? 1;
  let aim = aimFor(claims.map(() => WHOLE_BAND));
  if (bandCount > 1 && claims.every(({ plans }) => plans.some(({ band }) => band.count === bandCount))) {
    const split = aimFor(parts);
    const isSplit = claims.some(({ running }) => running?.band.count === bandCount);
    if (split.totalBps > aim.totalBps * (isSplit ? 1 : WORTH_A_CHANGE)) aim = split;
  }

  const { choices, holders } = aim;
  const running = choices.map((choice) => runnable(choice, targetOf(choice, holders)));
  return rates(running).map((ratesBps, index) => {
    const [choice, plan] = [choices[index]!, running[index]];
    const settled = !choice.claim.risReachable || (plan === targetOf(choice, holders) && isTrue(plan, choice.claim));
    const grant = plan && { plan: planAt(plan, ratesBps), settled };
    return { grant, running: plan, hold: holders.has(choice) ? patternFor(choice) : undefined, bandCount };
  });
}

/** The plan as a cell gets it: at these rates, without its pattern, and without the helpers that carry nothing. */
export function planAt({ pattern: _, ...plan }: LivePlan, ratesBps: readonly number[]): LivePlan {
  const helpers = streamsOf(plan).map((helper, index) => ({ ...helper, rateBps: ratesBps[index]! }));
  return { ...plan, slots: singleSlot(helpers.filter(({ rateBps }) => rateBps > 0)) };
}

function choiceOf(claim: Claim, band: Band, policy: Policy): Choice {
  const find = (setsRis: boolean): LivePlan | undefined => {
    const plan = claim.plans.find((each) => each.band.count === band.count && (each.pattern !== undefined) === setsRis);
    return plan && { ...plan, band };
  };
  return { claim, band, direct: find(false), ris: policy.mayBorrow(claim.cell.ris) ? find(true) : undefined };
}

function targetOf(choice: Choice, holders: ReadonlySet<Choice>): LivePlan | undefined {
  return (holders.has(choice) ? choice.ris : undefined) ?? choice.direct;
}

function isTrue(plan: LivePlan | undefined, { shownId }: Claim): boolean {
  return plan?.patternId === shownId;
}

/** A RIS that cannot be reached is not asked for anything new: it may come back showing what it was last told. */
function patternFor({ claim, ris }: Choice): Pattern | undefined {
  return claim.risReachable ? (ris?.pattern ?? claim.held) : (claim.held ?? ris?.pattern);
}

/** Each RIS goes to one of the cells that need it: by priority, then to its holder, then to the worst off. */
function awardSurfaces(
  choices: readonly Choice[],
  withoutRisBps: readonly number[],
  withRisBps: readonly number[],
  policy: Policy,
): Set<Choice> {
  const bidders = choices.flatMap((choice, index) => {
    const { claim, direct } = choice;
    const [withoutBps, withBps] = [withoutRisBps[index]!, withRisBps[index]!];
    // A holder's direct plan that counts on the held pattern says nothing about life without it.
    const mustKeep =
      claim.held !== undefined && policy.mayBorrow(claim.cell.ris) && (!claim.risReachable || isTrue(direct, claim));
    const gains = choice.ris !== undefined && withBps > withoutBps * (claim.held ? 1 : WORTH_A_RIS);
    const rank = [
      policy.priorityOf(claim.cell),
      Number(claim.held !== undefined),
      -withoutBps / (claim.demandBps || 1),
    ];
    return mustKeep || gains ? [{ choice, rank }] : [];
  });
  bidders.sort((a, b) => a.rank.map((value, index) => value - b.rank[index]!).find((gap) => gap !== 0) ?? 0);
  return new Set(new Map(bidders.map(({ choice }) => [choice.claim.cell.ris, choice])).values());
}

/**
 * What the cell should run now. A RIS plan carries almost nothing under another pattern, so it waits until the
 * pattern is confirmed, and a plan that is true bridges the time. Leaving the RIS goes the other way: the cell first.
 */
function runnable({ claim, band, direct, ris }: Choice, target: LivePlan | undefined): LivePlan | undefined {
  if (target !== undefined && target === direct && claim.risReachable) return direct;
  const running = claim.running?.band.count === band.count || target === undefined ? claim.running : undefined;
  return [target, ris, direct, running].find((plan) => isTrue(plan, claim)) ?? direct ?? running;
}
