// Over a real socket, where a request is not the same object as in `routes.request`.
import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { z } from "zod";
import { jsonBody } from "../../src/gateway/http/guard.ts";
import { listenForHttp } from "../../src/gateway/http/server.ts";
import { gatewayBench } from "../support/gateway.ts";

test.each([
  ["in chunks", ['{"n":', "7}"], 200, "7"],
  ["in chunks, past the limit", [" ".repeat(2 ** 20), "{}"], 413, "1 MiB"],
  ["not at all", [], 400, "not JSON"],
])("a body that is sent %s gets its answer", async (_, chunks, status, answer) => {
  const { gateway } = gatewayBench().start(({ routes }) =>
    routes.post("/it", async (c) => c.json((await jsonBody(c, z.object({ n: z.number() }))).n)),
  );
  const { url, close } = await listenForHttp({ host: "127.0.0.1", port: 0 }, gateway.routes.fetch, "--http");
  gateway.onStop(close);
  const call = request(`${url}/it`, { method: "POST", headers: { "transfer-encoding": "chunked" } });
  for (const chunk of chunks) call.write(chunk);
  const [response] = await once(call.end(), "response");
  expect([response.statusCode, await text(response)]).toEqual([status, expect.stringContaining(answer)]);
});
