// Using the page: with a mouse, a finger and the keyboard, and when its gateway fails.
import { expect } from "vitest";
import { PHONE, testInChromium } from "../../support/browser.ts";
import { cut, middleOf, START_MS, standInPage, textOf, weak } from "./stand-in.ts";

const rowNames = (page) => page.locator(".rows tbody th");
const rowButton = (page, name) => page.locator(".rows").getByRole("button", { name });
const refusal = (status, error) => Response.json({ error }, { status });

/** In pixels from the map's corner, however the page is scrolled. */
const placeOnMap = (page, cell) =>
  page.locator(`[data-cell="${cell}"]`).evaluate((mark) => {
    const [own, map] = [mark, mark.closest(".view")].map((element) => element.getBoundingClientRect());
    return [own.x - map.x, own.y - map.y];
  });

testInChromium("after the map is dragged, a click selects the cell that is now under it", async () => {
  const { page } = await standInPage();
  const [x, y] = await middleOf(page.locator('[data-cell="cell-2"]'));
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x - 120, y + 40);
  await page.mouse.up();
  await expect
    .poll(() => middleOf(page.locator('[data-cell="cell-2"]')))
    .toEqual([expect.closeTo(x - 120), expect.closeTo(y + 40)]);
  async function selectedByClick() {
    // For a moment after a drag, a click counts as its end.
    await page.mouse.click(x - 120, y + 40);
    return page.locator(".panel h2").allTextContents();
  }
  await expect.poll(selectedByClick).toEqual(["cell-2 up"]);
});

testInChromium("a double click on Close does not cut the cable whose button lay beneath", async () => {
  const { page, faults } = await standInPage({ browser: { viewport: PHONE.viewport } });
  await rowButton(page, "cell-0").first().click();
  const close = await page.getByRole("button", { name: "Close" }).boundingBox();
  const places = await Promise.all((await page.locator(".rows .cable").all()).map(middleOf));
  await page.mouse.dblclick(...places.find(([, y]) => y > close.y && y < close.y + close.height));
  await textOf(page.locator(".panel")).toBe("");
  await rowButton(page, "Cut the cable of cell-7").click();
  await expect.poll(() => faults).toEqual(["cut cell-7"]);
});

testInChromium("a tap on or beside a cell selects it, and cuts nothing", async () => {
  const { page, faults } = await standInPage({ browser: PHONE });
  for (let index = 0; index < 8; index++) {
    const [x, y] = await middleOf(page.locator(`[data-cell="cell-${index}"]`));
    await page.touchscreen.tap(x, y + (index % 2) * 16);
    await textOf(page.locator(".panel h2")).toBe(`cell-${index} up`);
  }
  await page.locator(".panel").getByRole("button", { name: "Cut the cable of cell-7" }).tap();
  await expect.poll(() => faults).toEqual(["cut cell-7"]);
});

for (const [device, browser] of Object.entries({ mouse: {}, finger: PHONE })) {
  testInChromium(`Cut, pressed again in the same place with a ${device}, repairs the same cell`, async () => {
    const { page, faults, tell } = await standInPage({ browser, statuses: { "cell-3": weak(0.5) } });
    const place = await middleOf(rowButton(page, "Cut the cable of cell-1"));
    const press = () => (device === "mouse" ? page.mouse.click(...place) : page.touchscreen.tap(...place));

    // Before any status has told of the cut.
    await press();
    await press();
    await expect.poll(() => faults).toEqual(["cut cell-1", "repair cell-1"]);

    await press();
    await expect.poll(() => faults.length).toBe(3);
    await tell({ "cell-1": cut("cell-1", ["cell-2"]) });
    await textOf(page.locator("h1")).toBe("cell-1 is cut");
    await press();
    await expect.poll(() => faults.slice(2)).toEqual(["cut cell-1", "repair cell-1"]);

    await textOf(page.locator(".cells h2")).toBe("Cells, held in place");
    await (device === "mouse" ? page.locator("h1").hover() : page.locator("h1").tap());
    await textOf(rowNames(page)).toMatch(/^cell-1\ncell-3\n/);
  });
}

for (const cells of [8, 215]) {
  testInChromium(`a phone's first screen names the weakest of ${cells} cells, and nothing is too wide`, async () => {
    const { page, tell } = await standInPage({ cells, browser: PHONE, statuses: { "cell-5": weak(0.4) } });
    await textOf(page.locator(".detail")).toMatch(/^The weakest, cell-5, would keep 40%\./);
    await textOf(rowNames(page).first()).toBe("cell-5");
    const row = await rowNames(page).first().boundingBox();
    expect(row.y + row.height).toBeLessThan(PHONE.viewport.height);
    const isClipped = (element) => element.scrollWidth > element.clientWidth;
    expect(await rowNames(page).first().getByRole("button").evaluate(isClipped)).toBe(false);

    await tell({ "cell-0": cut("cell-0", ["cell-1", "cell-2", "cell-3"], { detectedBy: "x".repeat(100) }) });
    await textOf(page.locator("h1")).toBe("cell-0 is cut");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
  });
}

testInChromium("one finger on the map scrolls the page, and two zoom the map", async () => {
  const { page } = await standInPage({ browser: PHONE });
  const session = await page.context().newCDPSession(page);
  async function swipe(fingersAt) {
    await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingersAt(0) });
    for (let px = 10; px <= 80; px += 10) {
      await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingersAt(px) });
    }
    await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  }
  const scale = async () =>
    Number(/scale\((.*)\)/.exec(await page.locator(".viewport > svg > g").getAttribute("transform"))[1]);
  const [x, y] = await middleOf(page.locator(".view"));

  const scaleBefore = await scale();
  await swipe((px) => [-1, 1].map((side) => ({ id: side + 1, x: x + side * (30 + px), y })));
  await expect.poll(scale).toBeGreaterThan(3.5 * scaleBefore);

  const zoomed = await placeOnMap(page, "cell-2");
  await swipe((px) => [{ x, y: y - px }]);
  await expect.poll(() => page.evaluate(() => scrollY)).toBeGreaterThan(0);
  expect(await placeOnMap(page, "cell-2")).toEqual(zoomed.map((px) => expect.closeTo(px, 0)));
});

testInChromium("the keyboard alone moves the map, finds a cell, cuts it and repairs it", async () => {
  const { page, faults, tell } = await standInPage();
  const focused = () => page.evaluate(() => document.activeElement.getAttribute("aria-label"));
  const [x, y] = await placeOnMap(page, "cell-2");
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowLeft");
  expect(await placeOnMap(page, "cell-2")).toEqual([expect.closeTo(x + 60), expect.closeTo(y)]);
  for (let step = 0; step < 10 && (await focused()) !== "Find a cell"; step++) await page.keyboard.press("Tab");
  await page.keyboard.type("L-5");
  await textOf(rowNames(page)).toBe("cell-5");
  for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await tell({ "cell-5": cut("cell-5", ["cell-2"]) });
  await textOf(page.locator("h1")).toBe("cell-5 is cut");
  expect(await focused()).toBe("Repair the cable of cell-5");
  await page.keyboard.press("Space");
  await expect.poll(() => faults).toEqual(["cut cell-5", "repair cell-5"]);
  expect(await focused()).toBe("Cut the cable of cell-5");
});

testInChromium("after Repair in an incident, the focus stays on the incident, and then on their list", async () => {
  const { page, tell } = await standInPage({ statuses: { "cell-1": cut("cell-1", ["cell-2"]) } });
  const focused = () => page.evaluate(() => document.activeElement.id || document.activeElement.tagName);
  await page.locator("article").getByRole("button", { name: "Repair" }).press("Enter");
  await expect.poll(focused).toBe("ARTICLE");
  await tell({ "cell-1": cut("cell-1", ["cell-2"], { stage: "restored", restoredAtMs: START_MS + 500 }) });
  await expect.poll(focused).toBe("incidents");
});

testInChromium("with seven tabs open, Cut acts at once and every tab follows", async () => {
  const { page, faults, tell } = await standInPage();
  const tabs = [page];
  while (tabs.length < 7) {
    const tab = await page.context().newPage();
    await tab.goto(page.url());
    await textOf(tab.locator(".tags")).toContain("simulated");
    tabs.push(tab);
  }
  await rowButton(tabs.at(-1), "Cut the cable of cell-2").click();
  await expect.poll(() => faults).toEqual(["cut cell-2"]);
  await tell({ "cell-2": cut("cell-2", ["cell-1"]) });
  for (const tab of tabs) await expect.poll(() => tab.title()).toContain("cell-2 is cut");
});

testInChromium("the error of a repair while the gateway is down goes when the gateway is back", async () => {
  const { page, http, tell, restartGateway, faults } = await standInPage({
    statuses: { "cell-1": cut("cell-1", ["cell-2"]) },
  });
  http.isDown = true;
  await textOf(page.locator("h1")).toBe("The gateway does not answer");
  await textOf(page.locator("article")).toMatch(/Last known state, .* old\./);
  await rowButton(page, "Repair the cable of cell-1").click();
  await textOf(page.getByRole("alert")).toBe("Could not repair the cable of cell-1: the gateway does not answer");

  await restartGateway();
  await tell({});
  http.isDown = false;
  await textOf(page.locator("h1")).toBe("cell-1 is cut");
  await textOf(page.getByRole("alert")).toBe("");
  await rowButton(page, "Repair the cable of cell-1").click();
  await expect.poll(() => faults).toEqual(["repair cell-1"]);
});

for (const { verb, opposite, before, after, cause } of [
  {
    verb: "Repair",
    opposite: "Cut",
    before: cut("cell-1", ["cell-2"]),
    after: {},
    cause: "cut. Look for an uncleared alarm",
  },
  { verb: "Cut", opposite: "Repair", before: {}, after: cut("cell-1", ["cell-2"]), cause: "up" },
]) {
  testInChromium(`when ${verb} changes nothing, the button comes back, with a notice until it does`, async () => {
    const { page, tell, wait } = await standInPage({ statuses: { "cell-1": before } });
    const button = rowButton(page, "the cable of cell-1");
    await button.click();
    await textOf(button).toBe(opposite);
    await expect.poll(() => wait(1000).then(() => button.textContent())).toBe(verb);
    await textOf(page.getByRole("alert")).toBe(
      `Could not ${verb.toLowerCase()} the cable of cell-1: the cell is still ${cause}`,
    );

    await tell({ "cell-1": after });
    await textOf(page.getByRole("alert")).toBe("");
    await textOf(button).toBe(opposite);
  });
}

testInChromium("a 429, a refusal and a proxy's error each read as what they are", async () => {
  const { page, http } = await standInPage();
  http.answer = () => refusal(429, "more than 200 requests a second");
  await textOf(page.locator("header")).toMatch(/The gateway is busy.*more than 200 requests a second/);
  await rowButton(page, "Cut the cable of cell-1").click();
  await textOf(page.getByRole("alert")).toBe("Could not cut the cable of cell-1: more than 200 requests a second");
  await page.getByRole("button", { name: "Dismiss" }).click();
  await textOf(page.getByRole("alert")).toBe("");

  http.answer = () => refusal(403, "not from there");
  await textOf(page.locator("header")).toMatch(/The gateway refuses this page.*not from there/);
  http.answer = () => new Response("<h1>Bad Gateway</h1>", { status: 502 });
  await textOf(page.locator("header")).toMatch(/The gateway is not available.*HTTP status 502/);
  http.answer = () => undefined;
  await textOf(page.locator("h1")).toBe("Every cable is up");
});

testInChromium("a drain is confirmed first, a drill is not, and a refusal gives its figures", async () => {
  const { page, http, tell } = await standInPage({ simulated: false });
  const asked = [];
  http.answer = ({ method, url }) => {
    if (method !== "POST") return undefined;
    asked.push(url.split("/api/v1/cells/")[1]);
    return url.endsWith("/drain") ? refusal(409, "only 600 of 800 Mbit/s would fit") : Response.json({});
  };
  const idleButton = (name) => page.locator(".side").getByRole("button", { name, exact: true, disabled: false });
  await rowButton(page, "cell-4").click();
  await idleButton("Drain").dblclick();
  await idleButton("Drill").click();
  await expect.poll(() => asked).toEqual(["cell-4/drill"]);
  await idleButton("Drain").click();
  await idleButton("Move its traffic to the air?").click();
  await textOf(page.getByRole("alert")).toBe("Could not drain cell-4: only 600 of 800 Mbit/s would fit");

  await page.getByRole("button", { name: "Dismiss" }).click();
  await idleButton("Close").click();
  await tell({ "cell-4": { drain: { sinceMs: START_MS, byPolicy: false } } });
  await idleButton("Undrain").click();
  await expect.poll(() => asked).toEqual(["cell-4/drill", "cell-4/drain", "cell-4/undrain"]);
});

testInChromium("the page follows a config that gains and loses cells", async () => {
  const { page, reconfigure, wait } = await standInPage({ statuses: { "cell-7": cut("cell-7", ["cell-2"]) } });
  for (const cells of [9, 4]) {
    reconfigure({ grid: { cells } });
    await wait(500);
    await expect
      .poll(() => Promise.all([page.locator(".cell").count(), rowNames(page).count()]))
      .toEqual([cells, cells]);
  }
  await textOf(page.locator("h1")).toBe("Every cable is up");
});

testInChromium("the page works from an address that has a password in it", async () => {
  const { page, faults } = await standInPage();
  await page.goto(page.url().replace("//", "//operator:secret@"));
  await rowButton(page, "Cut the cable of cell-1").click();
  await expect.poll(() => faults).toEqual(["cut cell-1"]);
});
