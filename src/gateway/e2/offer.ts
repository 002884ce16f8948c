// What a node offers over KPM, and the subscription that asks for its traffic volumes.
import { z } from "zod";
import { InputError } from "../../support/errors.ts";
import { someOf } from "../../support/text.ts";
import {
  ActionDefinition,
  EventTriggerDefinition,
  KPM_VERSIONS,
  type KpmVersion,
  RanFunctionDescription,
} from "./asn/kpm.ts";
import { octetsOf } from "./per/reader.ts";
import { decode, encode, type ValueOf } from "./per/type.ts";

/** In kbit over one granularity period (3GPP TS 28.552). */
export const VOLUMES = ["DRB.RlcSduTransmittedVolumeDL", "DRB.RlcSduTransmittedVolumeUL"] as const;

/** "E2 Node Measurement". */
const STYLE = 1;
/** The arc before the last two is the major version. */
const KPM_OID = /^1\.3\.6\.1\.4\.1\.53148\.1\.(\d+)\.2\.2$/;

/** The E2 manager leaves zero values out of its JSON. */
const ranFunction = z.object({
  ranFunctionId: z.int().min(0).max(4095).default(0),
  ranFunctionDefinition: z.string().default(""),
  ranFunctionOid: z.string().default(""),
});
type RanFunction = z.infer<typeof ranFunction>;

export const nodeDetails = z.object({ gnb: z.object({ ranFunctions: z.array(ranFunction).nullish() }).nullish() });

export interface Offer {
  readonly ranFunctionId: number;
  readonly version: KpmVersion;
  /** Those of `VOLUMES` that the node has, in that order, with the ids by which it may report them. */
  readonly volumes: readonly { readonly name: string; readonly id?: number }[];
}

function describe({ ranFunctionDefinition }: RanFunction): ValueOf<typeof RanFunctionDescription> {
  const bytes = Buffer.from(ranFunctionDefinition.replace(/\s/g, ""), "hex");
  return decode(RanFunctionDescription, octetsOf(bytes), "ranFunctionDefinition");
}

/** An E2AP v1 node may leave the OID out, and then only its definition has it. */
function oidOf(offered: RanFunction): string {
  try {
    return offered.ranFunctionOid.trim() || describe(offered).name.oid;
  } catch {
    return "";
  }
}

/** The newest KPM function that has a volume. Throws an `InputError` that says what the node offers in its place. */
export function chooseOffer({ gnb }: z.infer<typeof nodeDetails>): Offer {
  const functions = (gnb?.ranFunctions ?? []).map((offered) => ({ offered, oid: oidOf(offered) }));
  const others = new Set<string>();
  for (const version of KPM_VERSIONS.toReversed()) {
    for (const { offered } of functions.filter(({ oid }) => KPM_OID.exec(oid)?.[1] === String(version))) {
      const { reportStyles = [] } = describe(offered);
      const names = reportStyles.find(({ styleType }) => styleType === STYLE)?.measInfoActionList ?? [];
      const volumes = VOLUMES.flatMap((name) =>
        names
          .filter(({ measName }) => measName === name)
          .slice(0, 1)
          .map(({ measID }) => ({ name, id: measID })),
      );
      if (volumes.length > 0) return { ranFunctionId: offered.ranFunctionId, version, volumes };
      for (const { measName } of names) others.add(measName);
      if (names.length === 0)
        others.add(`only the styles ${someOf(reportStyles.map(({ styleType }) => `${styleType}`))}`);
    }
  }
  if (others.size > 0)
    throw new InputError(`it offers no ${VOLUMES[0]} or UL in style ${STYLE}, but ${someOf(others)}`);
  throw new InputError(
    `it offers no KPM v2 or v3. Its functions are ${someOf(functions.map(({ oid }) => oid || "unnamed"))}`,
  );
}

export function encodeEventTrigger(periodMs: number): Buffer {
  return encode(EventTriggerDefinition, { formats: { format1: { reportingPeriod: periodMs } } });
}

export function encodeActionDefinition(measurements: readonly string[], granularityMs: number): Buffer {
  const labelInfoList = [{ measLabel: { noLabel: "true" } }] as const;
  const measInfoList = measurements.map((measName) => ({ measType: { measName }, labelInfoList }));
  return encode(ActionDefinition, {
    styleType: STYLE,
    formats: { format1: { measInfoList, granulPeriod: granularityMs } },
  });
}
