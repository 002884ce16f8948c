import { Gauge } from "prom-client";
import { z } from "zod";
import { every } from "../../support/clock.ts";
import { isEqual } from "../../support/equal.ts";
import { InputError } from "../../support/errors.ts";
import { check, KeyError } from "../../support/schema-issue.ts";
import { TokenBucket } from "../../support/token-bucket.ts";
import type { Xapp } from "../gateway.ts";
import { parseJson } from "../json.ts";
import { readOptionalList, retryingTask } from "../ric/rest.ts";
import type { Reply } from "../rmr/endpoint.ts";
import { MESSAGE_TYPES, textOf } from "../rmr/frame.ts";
import { Instances, MAX_INSTANCES } from "./instances.ts";
import { checkPolicy, POLICY_TYPE_ID } from "./policy.ts";

const MAX_REQUEST_BYTES = 65_536;
/** Room for the mediator to replay every instance at once. */
const PER_SECOND = 2 * MAX_INSTANCES;
const QUERY_RETRY_MS = 1000;
const PRUNE_MS = 10_000;

const id = z.preprocess((value) => (typeof value === "number" ? String(value) : value), z.string().min(1).max(256));
/** All that a reply needs. The rest is checked later, so that its faults can be answered. */
const envelope = z.looseObject({ policy_type_id: id, policy_instance_id: id });
const action = z.object({ operation: z.enum(["CREATE", "UPDATE", "DELETE"]), payload: z.unknown().optional() });

/** Turns a refusal into an `InputError` that says what was refused. */
function explainingRefusal<T>(what: string, task: () => T): T {
  try {
    return task();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof KeyError)) throw error;
    throw new InputError(`refused ${what}: ${error.message}`);
  }
}

function answerRequests(xapp: Xapp, instances: Instances): void {
  const { rmr, ric, clock, log } = xapp;
  const bucket = new TokenBucket(PER_SECOND, clock.now());

  function apply(request: z.infer<typeof envelope>, bytes: number): "OK" | "DELETED" {
    if (bytes > MAX_REQUEST_BYTES) throw new InputError(`it has ${bytes} bytes, and the limit is ${MAX_REQUEST_BYTES}`);
    if (!bucket.available(clock.now())) throw new InputError(`more than ${PER_SECOND} requests came in a second`);
    bucket.spend();
    const { operation, payload } = check(action, request);
    const policy =
      operation === "DELETE"
        ? undefined
        : checkPolicy(typeof payload === "string" ? parseJson(payload, "the payload") : payload, xapp.config);
    const instance = request.policy_instance_id;
    const changed = !isEqual(policy, instances.all.get(instance));
    instances.set(instance, policy);
    if (changed) log.info({ instance, policy }, policy ? "set an A1 policy" : "deleted an A1 policy");
    return policy ? "OK" : "DELETED";
  }

  /** The mediator crashes on a reply that lacks any of these fields, or whose type id is not a number. */
  function answer(reply: Reply, instance: string, status: string): void {
    const response = { policy_type_id: POLICY_TYPE_ID, policy_instance_id: instance, handler_id: ric.name, status };
    reply(MESSAGE_TYPES.A1_POLICY_RESP, JSON.stringify(response));
  }

  rmr.on(MESSAGE_TYPES.A1_POLICY_REQ, ({ payload }, reply) => {
    const request = explainingRefusal("an A1 request", () => check(envelope, parseJson(textOf(payload), "it")));
    const { policy_type_id: type, policy_instance_id: instance } = request;
    // A request for another policy type gets no answer, which would overwrite the status that its own xApp has given.
    if (Number(type) !== POLICY_TYPE_ID) {
      throw new InputError(`refused an A1 request: its policy type is ${type}, and this xApp's is ${POLICY_TYPE_ID}`);
    }
    let status = "ERROR";
    try {
      status = explainingRefusal(`the A1 policy "${instance}"`, () => apply(request, payload.length));
    } finally {
      answer(reply, instance, status);
    }
  });
}

/**
 * Asks for the existing instances after each new route table, since the table before may have routed them elsewhere.
 */
function queryMediator({ rmr, clock }: Xapp): void {
  const payload = Buffer.from(JSON.stringify({ policy_type_id: POLICY_TYPE_ID }));
  let due = true;
  async function query(): Promise<void> {
    if (!due) return;
    due = false;
    if (!(await rmr.send({ type: MESSAGE_TYPES.A1_POLICY_QUERY, payload }))) due = true;
  }
  rmr.onRoutes(() => {
    due = true;
    void query();
  });
  every(clock, QUERY_RETRY_MS, () => void query());
}

/**
 * Drops the instances that the mediator no longer lists. A query only replays those that exist, so it would miss one
 * that was deleted while no gateway ran.
 */
function pruneDeleted(xapp: Xapp, instances: Instances): void {
  const { ric, rest, clock, log } = xapp;
  if (ric.a1Mediator === undefined) return;
  async function prune(): Promise<void> {
    const before = instances.all;
    const listed = await readOptionalList(
      rest,
      `${ric.a1Mediator}/A1-P/v2/policytypes/${POLICY_TYPE_ID}/policies`,
      z.string(),
    );
    for (const instance of before.keys()) {
      if (listed === undefined || listed.includes(instance)) continue;
      instances.set(instance, undefined);
      log.info({ instance }, "deleted an A1 policy that the mediator no longer has");
    }
  }
  every(clock, PRUNE_MS, retryingTask(xapp, "listing A1 policies", prune));
}

export function startA1(xapp: Xapp): void {
  const instances = new Instances(xapp);
  answerRequests(xapp, instances);
  queryMediator(xapp);
  pruneDeleted(xapp, instances);
  new Gauge({
    name: "backhaul_a1_policies",
    help: "Instances of the A1 policy that this gateway holds.",
    registers: [xapp.metrics],
    collect() {
      this.set(instances.all.size);
    },
  });
  new Gauge({
    name: "backhaul_a1_drain_wanted",
    help: "1 for a cell whose open maintenance window asks for a drain.",
    labelNames: ["cell"],
    registers: [xapp.metrics],
    collect() {
      this.reset();
      for (const cell of instances.maintenance.drained ?? []) this.set({ cell }, 1);
    },
  });
}
