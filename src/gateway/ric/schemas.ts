import { z } from "zod";
import { configSchema } from "../../model/config-schema.ts";
import { POLICY_TYPE_ID, policySchema } from "../a1/policy.ts";

/** The onboarder and the A1 mediator both read draft 7. */
function jsonSchemaOf(schema: z.ZodType): object {
  return z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    // zod cannot see that a section which fills itself in may be left out.
    override({ zodSchema, jsonSchema }) {
      if (!(zodSchema instanceof z.ZodObject)) return;
      const required = jsonSchema.required?.filter((key) => !zodSchema.shape[key].safeParse(undefined).success);
      if (required?.length) jsonSchema.required = required;
      else delete jsonSchema.required;
    },
  });
}

/** The generated files of deploy/xapp, by name. */
export function xappSchemas(): Record<string, object> {
  return {
    "schema.json": jsonSchemaOf(configSchema),
    "policy-type.json": {
      name: "ris-backhaul",
      description: "Cells' priorities, the spare that helpers keep back, borrowing a RIS, and maintenance windows",
      policy_type_id: POLICY_TYPE_ID,
      create_schema: jsonSchemaOf(policySchema),
    },
  };
}
