// The JSON schemas that are shipped, made from the product's own so that they cannot drift.
import { z } from "zod";
import { LOG_LEVELS } from "../dist/app/log.js";
import { ROLES } from "../dist/app/roles.js";
import { configSchema } from "../dist/config/schema.js";
import { POLICY_TYPE_ID, policySchema } from "../dist/gateway/a1/policy.js";

/** Helm, the onboarder and the A1 mediator all read draft 7. */
function jsonSchemaOf(schema) {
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

const keys = z.strictObject;
/** A Kubernetes object, which the API server checks. */
const passed = z.looseObject({});
const strings = z.record(z.string(), z.string());
const secret = z.string().regex(/^([a-z0-9][a-z0-9.-]{0,252})?$/);
const replicas = z.int().min(1).max(100);
const image = keys({
  repository: z.string().min(1),
  tag: z.string(),
  pullPolicy: z.enum(["Always", "IfNotPresent", "Never"]),
});
const workload = keys({ replicas, resources: passed });
const autoscaling = keys({
  enabled: z.boolean(),
  maxReplicas: replicas,
  targetCPUUtilizationPercentage: z.int().min(1),
});

const values = keys({
  layout: z.enum(["all-in-one", "per-role"]),
  image,
  imagePullSecrets: z.array(keys({ name: z.string() })),
  config: configSchema.in.partial({ version: true }).extend({ sites: passed.optional() }),
  sites: z.string(),
  observe: z.boolean(),
  logLevel: z.enum(LOG_LEVELS),
  allInOne: workload,
  roles: keys({
    ...Object.fromEntries(ROLES.map((role) => [role, workload])),
    optimizer: workload.extend({ autoscaling }),
  }),
  simulator: keys({ enabled: z.literal(["auto", true, false]), resources: passed }),
  nats: keys({
    // Credentials in a URL would end up in a ConfigMap.
    servers: z.array(z.string().regex(/^(nats|tls):\/\/[^/@]+$/)),
    replicas: z.literal([1, 3, 5]),
    image,
    persistence: keys({ enabled: z.boolean(), size: z.string().regex(/^\d+[MGT]i?$/), storageClassName: z.string() }),
    resources: passed,
  }),
  ric: keys({ enabled: z.boolean(), namespace: z.string().regex(/^[a-z0-9-]{1,63}$/) }),
  secrets: keys({
    token: secret,
    natsUser: secret,
    natsCreds: secret,
    natsTls: secret,
    controllersTls: secret,
    natsRoutes: secret.optional(),
    https: secret.optional(),
  }),
  service: keys({ type: z.enum(["ClusterIP", "NodePort", "LoadBalancer"]) }),
  networkPolicy: keys({ enabled: z.boolean(), httpFrom: z.array(passed), busFrom: z.array(passed) }),
  serviceMonitor: keys({ enabled: z.boolean(), interval: z.string().regex(/^\d+(ms|s|m)$/), labels: strings }),
  podAnnotations: strings,
  nodeSelector: strings,
  tolerations: z.array(passed),
  affinity: passed,
  priorityClassName: z.string(),
  // Helm adds this to a chart that is another's dependency.
  global: passed.optional(),
});

/** By path from the checkout. */
export const SCHEMAS = {
  "deploy/xapp/schema.json": jsonSchemaOf(configSchema),
  "deploy/xapp/policy-type.json": {
    name: "ris-backhaul",
    description: "Cells' priorities, the spare that helpers keep back, borrowing a RIS, and maintenance windows",
    policy_type_id: POLICY_TYPE_ID,
    create_schema: jsonSchemaOf(policySchema),
  },
  "helm/ris-backhaul/values.schema.json": jsonSchemaOf(values),
};
