// Plans on the wire. One whole up slot travels in `helpers`, where the first release's parts look for it.
import { z } from "zod";
import { LIMITS } from "../../model/limits.ts";
import { type Grant, isSingleSlot, type LivePlan, type Stream } from "../../model/plan.ts";
import { enumOf, wire } from "../codec.ts";
import { complexParts, counter, fraction, label, listOf, ms, name, pattern, rateBps } from "./fields.ts";

const precoder = complexParts(LIMITS.antennas);

const stream = z
  .object({ cell: name, rateBps, radioBps: rateBps.optional(), precoder })
  .transform((fields): Stream => ({ ...fields, radioBps: fields.radioBps ?? fields.rateBps }));

const streams = listOf(stream, LIMITS.antennas);

export const direction = enumOf(wire.Direction);

export const plan = z
  .object({
    id: label.min(1),
    helpers: streams,
    slots: listOf(z.object({ direction, share: fraction, streams }), LIMITS.slots),
    band: z
      .object({ index: counter, count: counter })
      .refine(({ index, count }) => index < count, "lies outside itself"),
    patternId: label,
    pattern: pattern.optional(),
  })
  .transform(({ helpers, slots, ...rest }): LivePlan => {
    if (slots.length > 0 || helpers.length === 0) return { ...rest, slots };
    return { ...rest, slots: [{ direction: "up", share: 1, streams: helpers }] };
  });

export const purpose = enumOf(wire.Purpose);

export const drain = z.object({
  sinceMs: ms,
  untilMs: ms.optional(),
  byPolicy: z.boolean(),
  forced: z.boolean().optional(),
});

export const grant = z.object({ plan, settled: z.boolean(), purpose: purpose.optional(), drain: drain.optional() });

export const offers = listOf(
  z.object({
    helper: name,
    rateBps,
    downBps: rateBps.optional(),
    maxBps: rateBps.optional(),
    maxDownBps: rateBps.optional(),
  }),
  LIMITS.neighbours,
);

/** Every field of any message that holds plans. */
interface WithPlans {
  readonly plan?: LivePlan;
  readonly direct?: LivePlan;
  readonly grant?: Grant;
  readonly plans?: readonly LivePlan[];
  readonly incumbents?: readonly LivePlan[];
}

function planToWire(plan: LivePlan | undefined): object | undefined {
  return plan && isSingleSlot(plan) ? { ...plan, helpers: plan.slots[0]?.streams, slots: [] } : plan;
}

export function plansToWire(message: WithPlans): object {
  const { plan, direct, grant, plans, incumbents } = message;
  return {
    ...message,
    plan: planToWire(plan),
    direct: planToWire(direct),
    grant: grant && { ...grant, plan: planToWire(grant.plan) },
    plans: plans?.map(planToWire),
    incumbents: incumbents?.map(planToWire),
  };
}
