// The one PDU of E2AP that reaches an xApp: the RIC indication. It is the same in E2AP v2.03 and v3.01.
import { type AllOf, choice, type Fields, optional, sequence, sequenceOf } from "../per/constructed.ts";
import { enumerated, integer, NULL } from "../per/numbers.ts";
import { octetsOf } from "../per/reader.ts";
import { checked, containing, decode, encode, OPAQUE, type Type } from "../per/type.ts";
import { IndicationMessage } from "./kpm.ts";

const UINT16 = integer(0, 65_535);
const Criticality = enumerated(["reject", "ignore", "notify"]);
const ProtocolIeList = sequenceOf(0, 65_535, sequence({ id: UINT16, criticality: Criticality, value: OPAQUE }));

/** Fields that are found by their ids, in any order. Others are skipped. */
function protocolIes<F extends Fields>(fields: F, ids: Readonly<Record<keyof F, number>>): Type<AllOf<F>> {
  const ies = Object.entries(fields).map(([name, type]) => ({ name, type, id: ids[name]! }));
  return {
    read(reader) {
      const list = ProtocolIeList.read(reader);
      const values: Record<string, unknown> = {};
      for (const { name, type, id } of ies) {
        const [found, again] = list.filter((field) => field.id === id);
        if (again) throw reader.refuse(`has ${name} (id ${id}) twice`);
        if (found) values[name] = decode(type, found.value, name);
        else if (!("optional" in type)) throw reader.refuse(`lacks ${name} (id ${id})`);
      }
      return values as AllOf<F>;
    },
    write(writer, values: Record<string, unknown>) {
      const present = ies.filter(({ name }) => values[name] !== undefined);
      ProtocolIeList.write(
        writer,
        present.map(({ name, type, id }) => ({
          id,
          criticality: "reject",
          value: octetsOf(encode(type, values[name])),
        })),
      );
    },
  };
}

const INDICATION_IES = {
  requestID: sequence({ requestorID: UINT16, instanceID: UINT16 }, "..."),
  ranFunctionID: integer(0, 4095),
  actionID: integer(0, 255),
  indicationSN: optional(UINT16),
  indicationType: enumerated(["report", "insert"], "..."),
  // Its type depends on a version that no field gives.
  indicationHeader: OPAQUE,
  indicationMessage: containing(IndicationMessage),
  callProcessID: optional(OPAQUE),
};

const IE_IDS = {
  requestID: 29,
  ranFunctionID: 5,
  actionID: 15,
  indicationSN: 27,
  indicationType: 28,
  indicationHeader: 25,
  indicationMessage: 26,
  callProcessID: 20,
};

const RIC_INDICATION = 5;

/** What else a capture of E2 is likely to hold, by procedure code. */
const PROCEDURES: Readonly<Record<number, string>> = {
  1: "an E2 setup",
  2: "an error indication",
  3: "a reset",
  4: "a RIC control request",
  7: "a service update",
  8: "a subscription",
  9: "the deletion of a subscription",
};

const ProcedureCode = checked(integer(0, 255), (code) =>
  code === RIC_INDICATION
    ? undefined
    : `is ${code}, ${PROCEDURES[code] ?? "another procedure"}, and a RIC indication's is 5`,
);

const Outcome = checked(NULL, () => "is the answer to a request, and no RIC indication");

type Pdu<Ies> = {
  readonly initiatingMessage?: { procedureCode: number; criticality: string; value: { protocolIEs: Ies } };
};

function indicationPdu<Ies>(protocolIEs: Type<Ies>): Type<Pdu<Ies>> {
  const value = containing(sequence({ protocolIEs }, "..."));
  const initiatingMessage = sequence({ procedureCode: ProcedureCode, criticality: Criticality, value });
  const pdu = choice({ initiatingMessage, successfulOutcome: Outcome, unsuccessfulOutcome: Outcome }, "...");
  return checked(pdu as Type<Pdu<Ies>>, (read) =>
    read.initiatingMessage ? undefined : "is of an unknown kind, and no RIC indication",
  );
}

export const E2apPdu = indicationPdu(protocolIes(INDICATION_IES, IE_IDS));

/** The same PDU with every other field skipped, for a look at the header when the message cannot be read. */
export const E2apHeaderOnly = indicationPdu(protocolIes({ indicationHeader: OPAQUE }, IE_IDS));
