import { readFile } from "node:fs/promises";
import { sendFault, simulatorAnswers } from "../../bus/ask-simulator.ts";
import { quoted, someOf } from "../../support/text.ts";
import type { Gateway } from "../gateway.ts";
import { refusal } from "../http/guard.ts";
import { Feed } from "./feed.ts";
import { Overview } from "./overview.ts";
import { Trends } from "./trends.ts";
import type { Update } from "./update.ts";

/** The path goes through dist/, so that it also works when this module runs from src/, as in the tests. */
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

const SIMULATOR_CHECK_MS = 5000;

/** Returns a function that says whether a simulator answered lately. The bus is asked only while that is called. */
function simulatorWatch(gateway: Gateway): () => boolean | null {
  let answered: boolean | null = null;
  let askedAtMs = Number.NEGATIVE_INFINITY;
  async function ask(): Promise<void> {
    askedAtMs = gateway.clock.now();
    answered = await simulatorAnswers(gateway);
  }
  return () => {
    if (gateway.clock.now() - askedAtMs >= SIMULATOR_CHECK_MS) void ask();
    return answered;
  };
}

export function serveDashboard(gateway: Gateway): void {
  const { routes, cluster } = gateway;
  const overview = new Overview(gateway, cluster);
  const feed = new Feed(gateway, overview, new Trends(gateway, cluster));
  const isSimulated = simulatorWatch(gateway);

  for (const [path, file, type] of FILES) {
    routes.get(path, async (c) =>
      c.body(await readFile(new URL(file, PAGE)), 200, { ...HEADERS, "content-type": `${type}; charset=utf-8` }),
    );
  }
  routes.get("/api/v1/status", (c) => c.json(overview.view));
  routes.get("/dashboard/events", (c) => {
    const update: Update = { ...feed.since(c.req.query("after") ?? ""), simulated: isSimulated() };
    return c.json(update, 200, { "cache-control": "no-store" });
  });
  for (const kind of ["cut", "repair"] as const) {
    routes.post(`/api/v1/cells/:cell/${kind}`, async (c) => {
      const target = c.req.param("cell");
      const { cells } = gateway.config;
      if (!cells.has(target))
        throw refusal(404, `there is no cell ${quoted(target)}. The cells are ${someOf(cells.keys())}`);
      await sendFault(gateway, { kind, target });
      return c.body(null, 204);
    });
  }
}
