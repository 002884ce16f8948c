// What a node offers over KPM, and which of it gives the node's load.
import { z } from "zod";
import { InputError } from "../../support/errors.ts";
import { someOf } from "../../support/text.ts";
import { KPM_VERSIONS, type KpmVersion, RanFunctionDescription } from "./asn/kpm.ts";
import { octetsOf } from "./per/reader.ts";
import { decode, type ValueOf } from "./per/type.ts";

/** "E2 Node Measurement". */
export const NODE_STYLE = 1;
/** "Common Condition-based, UE-level Measurement". */
export const UE_STYLE = 4;

/** A pair of measurements that gives load. A volume covers one granularity period. */
export interface Measure {
  readonly down: string;
  readonly up: string;
  readonly unit: "kbit" | "Mbit" | "kbit/s";
}

export const RLC_VOLUME: Measure = {
  down: "DRB.RlcSduTransmittedVolumeDL",
  up: "DRB.RlcSduTransmittedVolumeUL",
  unit: "kbit",
};
const PDCP_VOLUME: Measure = { down: "DRB.PdcpSduVolumeDL", up: "DRB.PdcpSduVolumeUL", unit: "Mbit" };
const THROUGHPUT: Measure = { down: "DRB.UEThpDl", up: "DRB.UEThpUl", unit: "kbit/s" };

/** In order of preference. By the standard a whole node's throughput is the mean of its UEs', so that is no load. */
const CANDIDATES: readonly (readonly [style: number, measure: Measure])[] = [
  [NODE_STYLE, RLC_VOLUME],
  [UE_STYLE, RLC_VOLUME],
  [UE_STYLE, THROUGHPUT],
  [UE_STYLE, PDCP_VOLUME],
];

/** What every srsRAN and OCUDU DU offers in style 1, and what some of their releases add. */
const SRSRAN_ALWAYS = [RLC_VOLUME.down, RLC_VOLUME.up, THROUGHPUT.down, THROUGHPUT.up, "DRB.RlcPacketDropRateDl"];
const SRSRAN_SOMETIMES =
  /^(CQI|RSR[PQ]|RRU\.Prb(Avail|Used|Tot)[DU]l|RACH\.PreambleDedCell|DRB\.(RlcSduDelayDl|AirIfDelayUl|RlcDelayUl|PacketSuccessRateUlgNBUu))$/;

/** The arc before the last two is the major version. */
const KPM_OID = /^1\.3\.6\.1\.4\.1\.53148\.1\.(\d+)\.2\.2$/;

/** The E2 manager leaves zero values out of its JSON. */
const ranFunction = z.object({
  ranFunctionId: z.int().min(0).max(4095).default(0),
  ranFunctionDefinition: z.string().default(""),
  ranFunctionOid: z.string().default(""),
});
type RanFunction = z.infer<typeof ranFunction>;
type Description = ValueOf<typeof RanFunctionDescription>;

export const nodeDetails = z.object({ gnb: z.object({ ranFunctions: z.array(ranFunction).nullish() }).nullish() });

export interface OfferedMeasurement {
  readonly direction: "down" | "up";
  readonly name: string;
  /** The node may report it by this, in place of its name. */
  readonly id?: number;
}

export interface Offer {
  readonly ranFunctionId: number;
  readonly version: KpmVersion;
  readonly style: number;
  readonly unit: Measure["unit"];
  /** The directions that the node has, down first. */
  readonly measurements: readonly OfferedMeasurement[];
}

function describe({ ranFunctionDefinition }: RanFunction): Description {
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

function offeredIn(
  { reportStyles = [] }: Description,
  style: number,
): readonly { measName: string; measID?: number }[] {
  return reportStyles.find(({ styleType }) => styleType === style)?.measInfoActionList ?? [];
}

/**
 * No field names the stack, so it is known by its list of measurements. Its volumes cover its own `du_report_period`,
 * whatever granularity it states, while its throughput is the sum over UEs and is right at any period.
 */
function isSrsRan(description: Description): boolean {
  const names = offeredIn(description, NODE_STYLE).map(({ measName }) => measName);
  return (
    SRSRAN_ALWAYS.every((name) => names.includes(name)) &&
    names.every((name) => SRSRAN_ALWAYS.includes(name) || SRSRAN_SOMETIMES.test(name))
  );
}

function loadMeasurements(description: Description): Pick<Offer, "style" | "unit" | "measurements"> | undefined {
  const candidates = isSrsRan(description) ? ([[NODE_STYLE, THROUGHPUT]] as const) : CANDIDATES;
  for (const [style, measure] of candidates) {
    const measurements = (["down", "up"] as const).flatMap((direction) => {
      const found = offeredIn(description, style).find(({ measName }) => measName === measure[direction]);
      return found ? [{ direction, name: found.measName, id: found.measID }] : [];
    });
    if (measurements.length > 0) return { style, unit: measure.unit, measurements };
  }
  return undefined;
}

/** The newest KPM function that gives a load. Throws an `InputError` that says what the node offers in its place. */
export function chooseOffer({ gnb }: z.infer<typeof nodeDetails>): Offer {
  const functions = (gnb?.ranFunctions ?? []).map((offered) => ({ offered, oid: oidOf(offered) }));
  const others: string[] = [];
  for (const version of KPM_VERSIONS.toReversed()) {
    for (const { offered } of functions.filter(({ oid }) => KPM_OID.exec(oid)?.[1] === String(version))) {
      const description = describe(offered);
      const found = loadMeasurements(description);
      if (found) return { ranFunctionId: offered.ranFunctionId, version, ...found };
      for (const { styleType, measInfoActionList } of description.reportStyles ?? []) {
        others.push(`${someOf(measInfoActionList.map(({ measName }) => measName))} in style ${styleType}`);
      }
    }
  }
  if (others.length > 0) {
    throw new InputError(
      `it offers no RLC volume in style 1, and no volume or throughput in style 4. It has ${others.slice(0, 5).join("; ")}`,
    );
  }
  throw new InputError(
    `it offers no KPM v2 or v3 report. Its functions are ${someOf(functions.map(({ oid }) => oid || "unnamed"))}`,
  );
}
