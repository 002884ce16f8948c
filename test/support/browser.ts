import { type Browser, chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { findOnPath } from "../../src/app/nats-server.ts";
import { testWith } from "./programs.ts";

export const testInChromium = testWith("chromium");

/** Options for `openPage`. */
export const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };

const TIMEOUT_MS = 60_000;

/** One for all the tests of a file. */
let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/**
 * A page in a real browser, with a profile of its own. The test fails on any script error, dialog or request beyond the
 * page's own server.
 */
export async function openPage(url: string, options = {}) {
  browser ??= chromium.launch({ executablePath: findOnPath("chromium"), args: ["--no-sandbox"] });
  const context = await (await browser).newContext({ viewport: { width: 1400, height: 860 }, ...options });
  context.setDefaultTimeout(TIMEOUT_MS);
  const faults: string[] = [];
  context.on("weberror", (failure) => faults.push(failure.error().message));
  context.on("console", (line) => line.text().includes("Content Security Policy") && faults.push(line.text()));
  context.on("dialog", (dialog) => void faults.push(`a dialog: ${dialog.message()}`));
  context.on("request", (request) => new URL(request.url()).host !== new URL(url).host && faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  const page = await context.newPage();
  await page.goto(url);
  return page;
}
