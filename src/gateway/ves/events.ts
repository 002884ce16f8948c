// VES 7 events (common event format 30.2.1), read as far as they bear on a cable. Other keys may be anything.
import { z } from "zod";
import type { Config } from "../../config/config.ts";
import { nested } from "../../support/schema-issue.ts";

const MAX_INTERFACES = 1024;

/** The schema says number, and the templates in use put quotes around many of them. */
const amount = z.preprocess(
  (value) => (typeof value === "string" && value.trim() !== "" ? Number(value) : value),
  z.number().min(0),
);
const word = z.union([z.string().max(1024), z.number().transform(String)], "must be text");

/** Many senders write null, or Python's None, for a field that they have no value for. */
function optional<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  return schema
    .nullish()
    .transform((value) => value ?? undefined)
    .optional();
}

const faultFields = z.object({
  alarmCondition: word,
  specificProblem: optional(word),
  alarmInterfaceA: optional(word),
  eventSeverity: z.enum(["CRITICAL", "MAJOR", "MINOR", "WARNING", "NORMAL"]),
});

const alarmNotification = z.object({
  notificationType: word,
  alarmId: optional(word),
  probableCause: optional(word),
  specificProblem: optional(word),
  perceivedSeverity: optional(word),
  monitoredAttributes: optional(z.object({ interface: optional(word) })),
});

const nicPerformance = z.object({
  nicIdentifier: word,
  valuesAreSuspect: optional(z.union([z.string(), z.boolean()])),
  receivedOctetsDelta: optional(amount),
  transmittedOctetsDelta: optional(amount),
});

const measurementFields = z.object({
  measurementInterval: amount,
  nicPerformanceArray: optional(z.array(z.unknown()).max(MAX_INTERFACES).pipe(z.array(nicPerformance))),
});

const header = z.object({ domain: word, sourceName: word, stndDefinedNamespace: optional(word) });

/** Octets in one interval. At least one direction was counted. */
export interface InterfaceCounters {
  readonly name: string;
  readonly received?: number;
  readonly transmitted?: number;
}

type Content =
  | {
      readonly kind: "alarm";
      /** What a later clear names it by. */
      readonly id: string;
      readonly causes: readonly string[];
      readonly interface: string | undefined;
      readonly raised: boolean;
    }
  | { readonly kind: "counters"; readonly intervalMs: number; readonly interfaces: readonly InterfaceCounters[] }
  | { readonly kind: "other" };

export type VesEvent = Content & { readonly source: string };
export type AlarmEvent = Extract<VesEvent, { kind: "alarm" }>;

const OTHER: Content = { kind: "other" };

const fault = z.object({ faultFields }).transform(({ faultFields: fields }): Content => {
  const { alarmCondition: id, specificProblem = "", alarmInterfaceA, eventSeverity } = fields;
  return {
    kind: "alarm",
    id,
    causes: [id, specificProblem],
    interface: alarmInterfaceA,
    raised: eventSeverity !== "NORMAL",
  };
});

const supervision = z
  .object({ stndDefinedFields: z.object({ data: alarmNotification }) })
  .transform((event): Content => {
    const {
      notificationType,
      alarmId: id,
      probableCause = "",
      specificProblem = "",
      ...rest
    } = event.stndDefinedFields.data;
    if (id === undefined || !/^notify(New|Changed|Cleared)Alarm/.test(notificationType)) return OTHER;
    const raised =
      notificationType !== "notifyClearedAlarm" && !/^(cleared|normal)$/i.test(rest.perceivedSeverity ?? "");
    return {
      kind: "alarm",
      id,
      causes: [probableCause, specificProblem],
      interface: rest.monitoredAttributes?.interface,
      raised,
    };
  });

const measurement = z.object({ measurementFields }).transform(({ measurementFields: fields }): Content => {
  const interfaces = (fields.nicPerformanceArray ?? [])
    .filter(({ valuesAreSuspect }) => String(valuesAreSuspect) !== "true")
    .map((nic) => ({
      name: nic.nicIdentifier,
      received: nic.receivedOctetsDelta,
      transmitted: nic.transmittedOctetsDelta,
    }))
    .filter(({ received, transmitted }) => (received ?? transmitted) !== undefined);
  if (interfaces.length === 0) return OTHER;
  return { kind: "counters", intervalMs: 1000 * fields.measurementInterval, interfaces };
});

function readerFor({ domain, stndDefinedNamespace }: z.infer<typeof header>): z.ZodType<Content> | undefined {
  if (domain === "stndDefined") return stndDefinedNamespace === "3GPP-FaultSupervision" ? supervision : undefined;
  return domain === "fault" ? fault : domain === "measurement" ? measurement : undefined;
}

export const vesEvent: z.ZodType<VesEvent> = z
  .looseObject({ commonEventHeader: header })
  .transform((event, context) => {
    const content = nested(readerFor(event.commonEventHeader) ?? z.unknown().transform(() => OTHER), event, context);
    return { ...content, source: event.commonEventHeader.sourceName };
  });

function words(text: string): string {
  return ` ${text
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z\d]+/)
    .join(" ")} `;
}

/** Vendors write lossOfSignal, LOSS_OF_SIGNAL and "Ethernet Loss of Signal". Whole words count, so LOS is not "loss". */
export function isLinkAlarm(causes: readonly string[], { linkAlarms }: Config["ves"]): boolean {
  const joined = (text: string): string => words(text).replaceAll(" ", "");
  return linkAlarms.some((name) =>
    causes.some((cause) => words(cause).includes(words(name)) || joined(cause) === joined(name)),
  );
}
