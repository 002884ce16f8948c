import type { Context as Request } from "hono";
import { z } from "zod";
import type { OperationResult } from "../bus/messages/operations.ts";
import { drillJson, MAX_DRAIN_MS, type OperationRequest, operate, resultJson } from "../bus/operate.ts";
import { quoted, someOf } from "../support/text.ts";
import type { Gateway } from "./gateway.ts";
import { jsonBody, refusal } from "./http/guard.ts";

/** Each waiting request repeats itself on the bus, which takes only so many a second for one cell. */
const MAX_WAITING_PER_CELL = 4;

const drainBody = z.strictObject({
  force: z.boolean().optional(),
  for_ms: z.number().positive().max(MAX_DRAIN_MS).optional(),
});

/** `POST /api/v1/cells/{cell}/drain`, `/undrain` and `/drill`. Each answers when its command would return. */
export function serveOperations(gateway: Gateway): void {
  const { routes, log } = gateway;
  const waiting = new Map<string, number>();

  function cellOf({ req }: Request): string {
    const cell = req.param("cell")!;
    const { cells } = gateway.config;
    if (cells.has(cell)) return cell;
    throw refusal(404, `there is no cell ${quoted(cell)}. The cells are ${someOf(cells.keys())}`);
  }

  async function ask(cell: string, request: OperationRequest): Promise<OperationResult> {
    const others = waiting.get(cell) ?? 0;
    if (others >= MAX_WAITING_PER_CELL) throw refusal(429, `${others} requests about ${cell} are waiting already`);
    waiting.set(cell, others + 1);
    log.info({ cell, ...request }, `asked over HTTP to ${request.kind} a cell`);
    try {
      return await operate(gateway, cell, request);
    } finally {
      waiting.set(cell, waiting.get(cell)! - 1);
    }
  }

  async function move(c: Request, cell: string, request: OperationRequest): Promise<Response> {
    const result = await ask(cell, request);
    if (result.failure !== "") throw refusal(409, result.failure);
    return c.json(resultJson(cell, result));
  }

  routes.post("/api/v1/cells/:cell/drain", async (c) => {
    const cell = cellOf(c);
    const body = await jsonBody(c, drainBody, "{}");
    return move(c, cell, { kind: "drain", force: body.force, forMs: body.for_ms });
  });
  routes.post("/api/v1/cells/:cell/undrain", (c) => move(c, cellOf(c), { kind: "undrain" }));
  routes.post("/api/v1/cells/:cell/drill", async (c) => {
    const cell = cellOf(c);
    return c.json(drillJson(cell, await ask(cell, { kind: "drill" })));
  });
}
