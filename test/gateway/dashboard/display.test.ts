// What the page shows of each state of the cluster.
import { expect } from "vitest";
import { PHONE, testInChromium } from "../../support/browser.ts";
import { cut, START_MS, standInPage, textOf, weak } from "./stand-in.ts";

const forCells = (count, statusOf) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`cell-${index}`, statusOf(`cell-${index}`, index)]));

const SLOTS = [
  { direction: "up", share: 0.4, helpers: ["cell-1", "cell-2"] },
  { direction: "up", share: 0, helpers: ["cell-4"] },
  { direction: "down", share: 0.25, helpers: ["cell-1"] },
];

/** 600 Mbit/s are granted up, and 300 down. */
function onAir(deliveredBps?, deliveredDownBps?, purpose?) {
  const granted = [{ helper: "cell-1", rateBps: 6e8, downBps: 3e8 }];
  return { downDemandBps: 4e8, air: { slots: SLOTS, granted, deliveredBps, deliveredDownBps, purpose } };
}

/** The pairs of the map's labels, and of any further marks, that overlap. */
function overlappingLabels(page, ...marks) {
  return page.locator([".labels text", ...marks].join()).evaluateAll((labels) => {
    const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return labels.flatMap((label, index) =>
      labels
        .slice(index + 1)
        .filter((other) => overlap(label.getBoundingClientRect(), other.getBoundingClientRect()))
        .map((other) => [label.textContent, other.textContent]),
    );
  });
}

testInChromium("when the coordinator stops during a cut, the incident stays, with its age", async () => {
  const { page, stopCoordinator, wait, tell, restartGateway } = await standInPage({
    statuses: { "cell-1": cut("cell-1", ["cell-2"]) },
  });
  stopCoordinator();
  await wait(300_000);
  await textOf(page.locator("header")).toMatch(
    /^✕No coordinator reportsWhen last reported, cell-1 had an open incident/,
  );
  await textOf(page.locator("article")).toMatch(/^cell-1.*RepairLast known state, 5 min old\..*25% granted/);

  await tell({});
  await textOf(page.locator("article")).toMatch(/^cell-1recovered, unverifiedRepairDetected/);

  stopCoordinator();
  await restartGateway();
  await textOf(page.locator("#incidents")).toBe("IncidentsNot known while no coordinator reports.");
});

testInChromium("cells that all fall silent raise an alarm at once, and each can be repaired", async () => {
  const { page, tell, faults } = await standInPage();
  await tell({ "cell-3": { link: "suspect" } });
  await textOf(page.locator("header.warn")).toMatch(/^!cell-3 is silent/);
  await tell(forCells(8, () => ({ link: "suspect" })));
  await textOf(page.locator("header.bad")).toMatch(/^✕8 cells are silent/);
  await textOf(page.locator(".rows .cable")).toBe(Array(8).fill("Repair").join("\n"));
  await page.getByRole("button", { name: "Repair the cable of cell-6" }).click();
  await expect.poll(() => faults).toEqual(["repair cell-6"]);
});

testInChromium("while a cell waits to restore, nothing calls it cut", async () => {
  const statuses = { "cell-1": cut("cell-1", ["cell-2"], { repairedAtMs: START_MS + 5000 }) };
  const { page } = await standInPage({ statuses });
  await textOf(page.locator("header.warn h1")).toBe("cell-1 is repaired, and waits to return");
  await textOf(page.locator(".rows tbody tr").first()).toMatch(/^cell-1repaired.*Cut$/);
  await textOf(page.locator(".labels text").first()).toBe("cell-1 repaired");
});

for (const [screen, browser] of Object.entries({ desktop: {}, phone: PHONE })) {
  testInChromium(`on a ${screen}, 20 closed incidents have their dates, and do not move the table`, async () => {
    const { page, tell } = await standInPage({ cells: 24, browser });
    const firstRow = page.locator(".rows tbody tr").first();
    const before = await firstRow.boundingBox();
    const DAY_MS = 86_400_000;
    const closed = (cell, day) => {
      const detectedAtMs = START_MS + day * DAY_MS;
      return cut(cell, [], { stage: "restored", detectedAtMs, restoredAtMs: detectedAtMs + 8300 });
    };
    await tell(forCells(24, closed));
    const summaries = page.locator("#incidents summary");
    await textOf(summaries.first()).toMatch(/^cell-23, 24 Jan 2030\D+00:00:00, restored after 8\.3 s$/);
    expect(await summaries.count()).toBe(20);
    expect(await firstRow.boundingBox()).toEqual(before);
    expect(before.y + before.height).toBeLessThan(page.viewportSize().height);
  });

  testInChromium(`on a ${screen}, three cuts are all named, and no labels overlap`, async () => {
    const statuses = {
      "cell-0": cut("cell-0", ["cell-1", "cell-2", "cell-3"]),
      "cell-4": cut("cell-4", ["cell-1", "cell-2", "cell-6", "cell-7"]),
      "cell-5": cut("cell-5", ["cell-2", "cell-3", "cell-7"]),
    };
    const { page } = await standInPage({ statuses, browser });
    await textOf(page.locator(".labels .name")).toMatch(/^(cell-\d cut\n){3}(cell-\d\n?){5}$/);
    expect(await page.locator(".labels .rate").count()).toBeGreaterThanOrEqual(screen === "desktop" ? 8 : 1);
    expect(await overlappingLabels(page)).toEqual([]);
  });
}

testInChromium("on a phone, no name covers a RIS", async () => {
  const { page } = await standInPage({ browser: PHONE, statuses: forCells(8, () => weak(0.5)) });
  await textOf(page.locator(".labels .name")).toMatch(/^(cell-\d: 50%\n?){8}$/);
  expect(await page.locator(".view .surface").count()).toBe(8);
  expect(await overlappingLabels(page, ".view .surface")).toEqual([]);
});

for (const [screen, browser] of Object.entries({ desktop: {}, phone: PHONE })) {
  testInChromium(`on a ${screen}, long names that differ at their ends can be told apart`, async () => {
    const { page, reconfigure, wait } = await standInPage({ browser });
    const cells = [0, 1].map((index) => ({ id: `Rue-de-la-Republique-north-side-${index}`, x_m: 100 * index, y_m: 0 }));
    reconfigure({ cells });
    await wait(500);
    await textOf(page.locator(".labels .name")).toMatch(/^Rue-de-.*side-0\nRue-de-.*side-1$/);
    const countClipped = (names) => names.filter((name) => name.scrollWidth > name.clientWidth).length;
    expect(await page.locator(".rows .name").evaluateAll(countClipped)).toBe(0);
    for (const label of await page.locator(".labels .name").all()) {
      const { x, width } = await label.boundingBox();
      expect([x >= 0, x + width <= page.viewportSize().width]).toEqual([true, true]);
    }
  });
}

testInChromium("where marks are only dots, a cell that would keep nothing is drawn in full colour", async () => {
  const { page } = await standInPage({ cells: 215, browser: PHONE, statuses: { "cell-7": weak(0) } });
  const colours = (plate) => [getComputedStyle(plate).fill, getComputedStyle(plate).color];
  const [fill, colour] = await page.locator('[data-cell="cell-7"] .plate').evaluate(colours);
  expect(fill).toBe(colour);
});

testInChromium("the legend explains the lines and the limits", async () => {
  const { page } = await standInPage({ browser: PHONE });
  await page.getByText("Legend").tap();
  await textOf(page.locator(".legend")).toMatch(/air link.*by way of the RIS.*spare: its.*antennas: more.*radio: its/);
});

testInChromium("cells within one percent of each other are still sorted, and again when they change", async () => {
  const statuses = { "cell-1": weak(0.748), "cell-2": weak(0.745), "cell-3": weak(0.741) };
  const { page, tell } = await standInPage({ statuses });
  await textOf(page.locator(".rows tbody th")).toMatch(/^cell-3\ncell-2\ncell-1\n/);
  await tell({ "cell-3": weak(0.749) });
  await textOf(page.locator(".rows tbody th")).toMatch(/^cell-2\ncell-1\ncell-3\n/);
});

testInChromium("among 215 cells the ten weakest are named, and marks are coloured by degree", async () => {
  const statuses = forCells(215, (_, index) => (index % 7 === 0 ? weak(0.2 + index / 300) : {}));
  const { page } = await standInPage({ cells: 215, statuses });
  const weakest = Array.from({ length: 10 }, (_, place) => `cell-${7 * place}: \\d+%`);
  await textOf(page.locator(".labels text")).toMatch(new RegExp(`^${weakest.join("\n")}$`));
  expect(await overlappingLabels(page)).toEqual([]);
  const colourOf = (index) =>
    page.locator(`[data-cell="cell-${index}"] .pie`).evaluate((pie) => getComputedStyle(pie).fill);
  expect(new Set(await Promise.all([0, 105, 210, 1].map(colourOf))).size).toBe(4);
});

testInChromium(
  "among 1,000 cells the cut one comes first, text stays text, and only a simulator offers Cut",
  async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const statuses = { "cell-777": { ...cut("cell-777", ["cell-1"], { detectedBy: markup }), fault: markup } };
    const { page } = await standInPage({ cells: 1000, statuses, simulated: false });
    await textOf(page.locator(".rows tbody tr").first()).toMatch(/^cell-777cut, faulty25%unverified/);
    await textOf(page.locator(".labels text")).toBe("cell-777 cut");

    await page.locator("article").getByRole("button", { name: "cell-777" }).click();
    await textOf(page.locator(".panel")).toContain(`cannot apply its state: ${markup}`);
    await textOf(page.locator(".labels")).toContain("cell-776");
    const counts = [".cell", ".rows tbody tr", "img", ".cable"].map((selector) => page.locator(selector).count());
    expect(await Promise.all(counts)).toEqual([1000, 50, 0, 0]);
  },
);

testInChromium(
  "delivered is drawn against granted in both directions, and never where nothing was measured",
  async () => {
    const { page, tell } = await standInPage();
    const incident = cut("cell-0", ["cell-1", "cell-2", "cell-3"]);
    const minutes = 60_000;
    await tell({ "cell-0": { ...incident, ...onAir() } }, 2 * minutes);
    await textOf(page.locator(".shares")).toBe("75% granted unverified: nothing measures what arrives");
    await textOf(page.locator("figure.down figcaption")).toBe("↓ Down 300 of 400 Mbit/s granted, unverified");

    await tell({ "cell-0": { ...incident, ...onAir(2e8, 3e8) } }, 2 * minutes);
    await tell({ "cell-0": { ...incident, ...onAir(6e8, 1e8) } }, 2 * minutes);
    await textOf(page.locator(".axis")).toContain("00:06:");
    await textOf(page.locator("article figcaption")).toBe(
      "↑ Up 600 of 800 Mbit/s granted, 600 delivered\n↓ Down 300 of 400 Mbit/s granted, 100 delivered",
    );
    await textOf(page.locator(".detail")).toBe("It is granted 75% of its demand. 25% is delivered.");

    /** How high the delivered area stands in each third of the chart, as a percentage of the demand. */
    const heights = (path) =>
      [16, 50, 84].map(
        (x) => Array.from({ length: 100 }, (_, y) => path.isPointInFill({ x, y: y + 0.5 })).filter(Boolean).length,
      );
    expect(await page.locator(".up .delivered").evaluate(heights)).toEqual([0, 25, 75]);
    expect(await page.locator(".down .delivered").evaluate(heights)).toEqual([0, 75, 25]);
    const grantedAtThreeQuarters = (path) => [16, 50, 84].every((x) => path.isPointInStroke({ x, y: 25 }));
    expect(await page.locator(".up .granted").evaluate(grantedAtThreeQuarters)).toBe(true);

    await textOf(page.getByRole("list", { name: "Slots" }).locator("li")).toBe(
      "↑ Up 40% of the air time, to cell-1, cell-2\n↓ Down 25% of the air time, from cell-1",
    );
    const [frame, down] = await Promise.all(
      [".slots div", ".slots .down"].map((part) => page.locator(part).boundingBox()),
    );
    expect((down.x - frame.x) / frame.width).toBeCloseTo(0.75);
  },
);

testInChromium("an incident tells its history, and keeps it and its chart when it has closed", async () => {
  const change = { stage: "recovered", granted: 0.75, helpers: ["cell-1"], ris: "" };
  const history = [
    { ...change, atMs: START_MS + 20, cause: "the first grant" },
    { ...change, atMs: START_MS + 4000, cause: "a link faded", delivered: 0.05, ris: "ris-0" },
  ];
  const totals = { history, verified: true, worstSurvivability: 0.05, meanSurvivability: 0.4, lostBits: 3.2e9 };
  const { page, tell } = await standInPage({ statuses: { "cell-0": cut("cell-0", ["cell-1"], totals) } });
  async function readHistory() {
    await page.getByText("History: 2 changes").click();
    await textOf(page.locator(".history tbody tr")).toBe(
      "+20 msthe first grant cell-175%unverified\n+4.0 sa link faded cell-1, ris-075%5%",
    );
    await textOf(page.locator("#incidents")).toContain("Worst 5%, mean 40%, 3.2 Gbit lost. Where nothing was measured");
    expect(await page.getByRole("img", { name: "Traffic up over time" }).count()).toBe(1);
  }
  await readHistory();
  await tell({ "cell-0": cut("cell-0", ["cell-1"], { ...totals, stage: "restored", restoredAtMs: START_MS + 9000 }) });
  await page.getByText("restored after 9.0 s").click();
  await readHistory();
});

testInChromium("in a storm the incidents are folded, and selecting a cell unfolds its own", async () => {
  const { page } = await standInPage({ statuses: forCells(5, (cell) => cut(cell, ["cell-7"])) });
  await textOf(page.locator("article summary")).toBe(Array(5).fill("25% granted, unverified").join("\n"));
  expect(await page.locator(".chart").count()).toBe(0);
  await page.locator(".rows").getByRole("button", { name: "cell-3", exact: true }).click();
  await textOf(page.locator("article:has(.chart) h3")).toMatch(/^cell-3[^\n]*$/);
});

testInChromium("a drain shows its traffic and its end, and pulling its cable raises no alarm", async () => {
  const drain = { sinceMs: START_MS, untilMs: START_MS + 3_600_000, byPolicy: false };
  const { page } = await standInPage({ statuses: { "cell-0": { link: "cut", drain, ...onAir(4e8, 3e8, "drain") } } });
  await textOf(page.locator("header.warn")).toMatch(
    /^!cell-0 is drainedIt is granted 75% of its demand\. 50% is delivered/,
  );
  await textOf(page.locator("article")).toMatch(
    /^cell-0drained, and its cable is outUndrainSince .*until .*01:00:00\./,
  );
  await textOf(page.locator("#incidents")).toContain("None is open.");
  expect([await page.locator(".chart").count(), await page.locator(".streams .direct").count()]).toEqual([2, 1]);
});

testInChromium(
  "drills that run, pass and fail are told apart, and probes are not shown as users' traffic",
  async () => {
    const drill = { atMs: START_MS, plannedBps: 8e8 };
    const statuses = {
      "cell-0": onAir(6e8, 3e8, "drill"),
      "cell-1": { drill: { ...drill, failure: "", deliveredBps: 8e8 } },
      "cell-2": { drill: { ...drill, failure: "nothing was measured" } },
    };
    const { page } = await standInPage({ statuses });
    await textOf(page.locator("header.warn")).toContain("Failed drills: 1.");
    await textOf(page.locator(".rows tbody tr").first()).toMatch(/^cell-0up, in a drill\d+%–/);
    const drills = page.getByRole("region", { name: "Drills" });
    await drills.getByText("1 cell of 8 passed").click();
    await textOf(drills.locator("p")).toMatch(
      /^cell-0 is sending probes.*\ncell-2 failed.*planned, unverified\. Cause: nothing was measured\ncell-1 passed.*800 delivered\.$/,
    );
  },
);
