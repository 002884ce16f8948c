import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { isSameFile, prepareFolder, writeWhole } from "../../src/files/write.ts";
import { scratchFile, scratchFolder } from "../support/cli.ts";

it("replaces a file through a link, keeps its mode, and leaves no draft", async () => {
  const path = scratchFile("plan.json", "old");
  chmodSync(path, 0o600);
  const link = join(scratchFolder(), "link");
  symlinkSync(path, link);
  await writeWhole(link, "new");
  expect(readFileSync(path, "utf8")).toBe("new");
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(readdirSync(dirname(path))).toEqual(["plan.json"]);
  expect(await isSameFile(link, path)).toBe(true);
  expect(await isSameFile(path, scratchFile("plan.json", "new"))).toBe(false);
});

it("says why it cannot write", async () => {
  await expect(writeWhole(join(scratchFolder(), "a", "b"), "")).rejects.toThrow("its folder does not exist");
  await expect(writeWhole(scratchFolder(), "")).rejects.toThrow("it is a folder");
  await expect(prepareFolder(scratchFile("study", ""))).rejects.toThrow("a file of that name is in the way");
});
