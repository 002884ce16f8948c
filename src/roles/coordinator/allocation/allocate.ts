import type { CellConfig } from "../../../config/config.ts";
import { type BothWays, bothWays } from "../../../model/direction.ts";
import type { Pattern } from "../../../model/pattern.ts";
import { type Band, type Grant, type LivePlan, sum, WHOLE_BAND } from "../../../model/plan.ts";
import { splitBand } from "./conflict-groups.ts";
import { withCommonSplit } from "./frame-split.ts";
import type { Policy } from "./policy.ts";
import { asMeasured, grantedPlan, lend, totalOf } from "./rates.ts";

/** What one cell on the air brings to the allocation. Its plans' rates are what the radio supports. */
export interface Claim {
  readonly cell: CellConfig;
  readonly helpers: readonly string[];
  readonly demandBps: BothWays;
  /** What its air time is chosen for: the demand, with room for the replies that real traffic needs. */
  readonly trafficMixBps: BothWays;
  /** Real senders back off to what they are given, so their demand is taken to be this many times what is measured. */
  readonly headroom: number;
  /** Its load comes and goes, and each switch of its RIS loses real packets. So it keeps a RIS that nobody else needs. */
  readonly keepsRis?: boolean;
  readonly plans: readonly LivePlan[];
  /** False for a cell of the first release, which sends up for the whole frame whatever its neighbours do. */
  readonly sharesFrame: boolean;
  /** The plan that it was last granted. */
  readonly running?: LivePlan;
  /** What the links of one plan were measured to support, stream by stream. */
  readonly measured?: { readonly plan: string; readonly supportedBps: readonly (number | undefined)[] };
  /** The pattern that the RIS was last told to hold for it. */
  readonly held?: Pattern;
  /** The id of the pattern that its RIS was last seen to show. */
  readonly shownId: string;
  readonly risReachable: boolean;
}

export interface Resources {
  readonly spareOf: (helper: string) => BothWays;
  readonly policy: Policy;
  readonly guardShare: number;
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

/** The plans between which one cell chooses, in its part of the band. */
interface Choice {
  readonly claim: Claim;
  readonly band: Band;
  readonly direct: LivePlan | undefined;
  readonly ris: LivePlan | undefined;
}

/** What the group will run once every RIS has switched. */
interface Target {
  readonly choices: readonly Choice[];
  readonly holders: ReadonlySet<Choice>;
}

/** Gives one conflict group its part of the band, then its surfaces, then its air time, and last its spare. */
export function allocate(claims: readonly Claim[], resources: Resources): Allocation[] {
  const parts = splitBand(claims);
  const bandCount = parts[0]?.count ?? 1;
  const { choices, holders } = chooseBands(claims, parts, resources);
  const running = choices.map((choice) => runnable(choice, targetPlanOf(choice, holders)));

  const sharers = claims.map(({ sharesFrame, trafficMixBps }, index) => ({
    plan: sharesFrame ? running[index] : undefined,
    demandBps: trafficMixBps,
  }));
  const bids = withCommonSplit(sharers, resources).map((fitted, index) => {
    const { cell, demandBps, measured } = claims[index]!;
    const plan = fitted ?? running[index];
    const usable = plan && measured?.plan === plan.id ? asMeasured(plan, measured.supportedBps) : plan;
    return { plan: usable, demandBps, priority: resources.policy.priorityOf(cell) };
  });
  return lend(bids, resources.spareOf).map((loans, index) => {
    const choice = choices[index]!;
    const { plan } = bids[index]!;
    const onTarget = running[index] === targetPlanOf(choice, holders) && holdsUnderShown(plan, choice.claim);
    const grant = plan && { plan: grantedPlan(plan, loans), settled: onTarget || !choice.claim.risReachable };
    return { grant, running: running[index], hold: holders.has(choice) ? patternFor(choice) : undefined, bandCount };
  });
}

/** What each cell would carry, both directions together, if all ran the plan that `pick` gives them. */
function carriedBps(
  choices: readonly Choice[],
  pick: (choice: Choice) => LivePlan | undefined,
  { spareOf, policy }: Resources,
  holdersHeadroom = 1,
): number[] {
  const bids = choices.map((choice) => {
    const { cell, demandBps, headroom, held } = choice.claim;
    const scale = headroom * (held ? holdersHeadroom : 1);
    const wantedBps = bothWays((direction) => scale * demandBps[direction]);
    return { plan: pick(choice), demandBps: wantedBps, priority: policy.priorityOf(cell) };
  });
  return lend(bids, spareOf)
    .map(totalOf)
    .map(({ up, down }) => up + down);
}

/** The group takes the whole band, unless every cell has a plan for its part and those carry more. */
function chooseBands(claims: readonly Claim[], parts: readonly Band[], resources: Resources): Target {
  const whole = targetIn(claims, () => WHOLE_BAND, resources);
  const count = parts[0]?.count ?? 1;
  if (count === 1 || !claims.every(({ plans }) => plans.some(({ band }) => band.count === count))) return whole;

  const split = targetIn(claims, (index) => parts[index]!, resources);
  const totalBps = ({ choices, holders }: Target): number =>
    sum(carriedBps(choices, (choice) => targetPlanOf(choice, holders), resources));
  const isSplit = claims.some(({ running }) => running?.band.count === count);
  return totalBps(split) > totalBps(whole) * (isSplit ? 1 : WORTH_A_CHANGE) ? split : whole;
}

function targetIn(claims: readonly Claim[], bandOf: (index: number) => Band, resources: Resources): Target {
  const choices = claims.map((claim, index) => choiceOf(claim, bandOf(index), resources.policy));
  const withoutRisBps = carriedBps(choices, ({ direct }) => direct, resources, WORTH_A_CHANGE);
  const withRisBps = carriedBps(choices, ({ direct, ris }) => ris ?? direct, resources, WORTH_A_CHANGE);
  return { choices, holders: awardSurfaces(choices, withoutRisBps, withRisBps, resources.policy) };
}

function choiceOf(claim: Claim, band: Band, policy: Policy): Choice {
  const find = (setsRis: boolean): LivePlan | undefined => {
    const plan = claim.plans.find((each) => each.band.count === band.count && (each.pattern !== undefined) === setsRis);
    return plan && { ...plan, band };
  };
  return { claim, band, direct: find(false), ris: policy.mayBorrow(claim.cell.ris) ? find(true) : undefined };
}

function targetPlanOf(choice: Choice, holders: ReadonlySet<Choice>): LivePlan | undefined {
  return (holders.has(choice) ? choice.ris : undefined) ?? choice.direct;
}

/** The plan was made for the pattern that the RIS shows now. */
function holdsUnderShown(plan: LivePlan | undefined, { shownId }: Claim): boolean {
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
    const { cell, held, risReachable, demandBps, keepsRis } = choice.claim;
    const withoutBps = withoutRisBps[index]!;
    // A holder's direct plan that was made under the held pattern does not show what it would carry without it.
    const mustKeep =
      held !== undefined &&
      policy.mayBorrow(cell.ris) &&
      (!risReachable || holdsUnderShown(choice.direct, choice.claim));
    const gains = choice.ris !== undefined && withRisBps[index]! > withoutBps * (held ? 1 : WORTH_A_RIS);
    const rank = [
      policy.priorityOf(cell),
      Number(held !== undefined),
      -withoutBps / (demandBps.up + demandBps.down || 1),
    ];
    if (mustKeep || gains) return [{ choice, rank }];
    const keeps = keepsRis && held !== undefined && choice.ris !== undefined;
    return keeps ? [{ choice, rank: [Number.NEGATIVE_INFINITY, 0, 0] }] : [];
  });
  // The best bidder for each RIS comes last, and so is the one that the map keeps.
  bidders.sort((a, b) => a.rank.map((value, index) => value - b.rank[index]!).find((gap) => gap !== 0) ?? 0);
  return new Set(new Map(bidders.map(({ choice }) => [choice.claim.cell.ris, choice])).values());
}

/**
 * What the cell should run now. A RIS plan carries almost nothing under another pattern, so it waits until its pattern
 * is confirmed, and a plan that holds under the present one bridges the time. To leave the RIS, the cell switches first.
 */
function runnable({ claim, band, direct, ris }: Choice, target: LivePlan | undefined): LivePlan | undefined {
  if (target !== undefined && target === direct && claim.risReachable) return direct;
  const running = claim.running?.band.count === band.count || target === undefined ? claim.running : undefined;
  return [target, ris, direct, running].find((plan) => holdsUnderShown(plan, claim)) ?? direct ?? running;
}
