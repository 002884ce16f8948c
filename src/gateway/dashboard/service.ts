import { readFile } from "node:fs/promises";
import { sendFault, simulatorAnswers } from "../../bus/ask-simulator.ts";
import type { Config } from "../../config/config.ts";
import { every } from "../../support/clock.ts";
import { quoted, someOf } from "../../support/text.ts";
import type { Gateway } from "../gateway.ts";
import { refusal } from "../http/guard.ts";
import { Feed } from "./feed.ts";
import { Overview } from "./overview.ts";
import type { Layout } from "./view.ts";

/** Through dist/, so that it is found from the sources too. */
const PAGE = new URL("../../../dist/gateway/dashboard/page/", import.meta.url);
const FILES = [
  ["/", "index.html", "text/html"],
  ["/main.js", "main.js", "text/javascript"],
  ["/style.css", "style.css", "text/css"],
] as const;

/** The page loads nothing from elsewhere, and no other site may frame it to steal a click. */
const HEADERS = {
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "cache-control": "no-cache",
};

const PUSH_MS = 200;
/** A larger cluster is pushed less often, so that watching it costs the same share of a core. */
const PUSH_MS_PER_CELL = 0.4;
const SIMULATOR_CHECK_MS = 5000;

function layoutOf({ cells, surfaces }: Config): Layout {
  return {
    cells: [...cells.values()].map(({ xM, yM }) => ({ xM, yM })),
    surfaces: [...surfaces.values()].map(({ xM, yM, states }) => ({ xM, yM, stateCount: states.length })),
  };
}

export function serveDashboard(gateway: Gateway): void {
  const { routes, config, clock } = gateway;
  const overview = new Overview(gateway);
  let simulated = false;
  const feed = new Feed(clock, Math.max(PUSH_MS, PUSH_MS_PER_CELL * config.cells.size), () => ({
    ...overview.view,
    simulated,
  }));
  async function lookForSimulator(): Promise<void> {
    if (feed.watched) simulated = await simulatorAnswers(gateway);
  }
  every(clock, SIMULATOR_CHECK_MS, lookForSimulator);

  for (const [path, file, type] of FILES) {
    routes.get(path, async (c) =>
      c.body(await readFile(new URL(file, PAGE)), 200, { ...HEADERS, "content-type": `${type}; charset=utf-8` }),
    );
  }
  routes.get("/api/v1/status", (c) => c.json(overview.view));
  routes.get("/dashboard/events", (c) => {
    // Hono answers HEAD by dropping the body of a GET, which would leave a viewer that never reads or leaves.
    if (c.req.method === "HEAD") return c.body(null);
    const stream = feed.open(layoutOf(config));
    if (!simulated) void lookForSimulator();
    return c.body(stream, 200, { ...HEADERS, "content-type": "text/event-stream", "x-accel-buffering": "no" });
  });
  for (const kind of ["cut", "repair"] as const) {
    routes.post(`/api/v1/cells/:cell/${kind}`, async (c) => {
      const target = c.req.param("cell");
      if (!config.cells.has(target))
        throw refusal(404, `there is no cell ${quoted(target)}. The cells are ${someOf(config.cells.keys())}`);
      await sendFault(gateway, { kind, target });
      return c.body(null, 204);
    });
  }
}
