import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { findOnPath } from "../../src/app/nats-server.ts";
import { testWith } from "./programs.ts";

export const testInChromium = testWith("chromium");

/** A page in a real browser. The test fails on any script error, dialog or request beyond the page's own server. */
export async function openPage(url: string, options = {}) {
  const browser = await chromium.launch({ executablePath: findOnPath("chromium"), args: ["--no-sandbox"] });
  const page = await browser.newPage({ viewport: { width: 1400, height: 860 }, ...options });
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
  page.on("dialog", (dialog) => void faults.push(`a dialog: ${dialog.message()}`));
  page.on("request", (request) => new URL(request.url()).host !== new URL(url).host && faults.push(request.url()));
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}
