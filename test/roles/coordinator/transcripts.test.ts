// Each story is held against its file in transcripts/, where what the coordinator does is indented under its cause.
import { expect, test } from "vitest";
import { capable, Transcript } from "./transcript.ts";

/** In these the cells state no capabilities, as the first release's do. */
const FIRST_RELEASE = [
  "direct-plan-is-enough",
  "ris-is-held-and-released",
  "helper-is-cut",
  "two-cuts-share-the-spare",
  "cut-cell-falls-silent",
  "new-leader-adopts-a-recovery",
];

const STORIES = {
  "direct-plan-is-enough": (it) => {
    it.load("a", 300e6);
    it.link("a", "cut");
    it.confirm("a");
    it.link("a", "up");
    it.confirm("a");
  },
  "ris-is-held-and-released": (it) => {
    it.recover("a");
    it.wait(1000);
    it.link("a", "up");
    it.confirm("a");
    it.switched();
  },
  "helper-is-cut": (it) => {
    it.recover("a");
    it.link("x", "unreachable");
    it.solved("a");
    it.confirm("a");
  },
  "two-cuts-share-the-spare": (it) => {
    it.load("x", 800e6);
    it.load("y", 800e6);
    it.link("a", "cut");
    it.confirm("a");
    it.link("b", "cut");
    it.confirm("a");
    it.confirm("b");
  },
  "cut-cell-falls-silent": (it) => {
    it.recover("a");
    it.link("a", "unreachable");
    it.switched();
  },
  "new-leader-adopts-a-recovery": (it) => {
    it.recover("a");
    it.epoch = { counter: 2, bootId: "next" };
    it.lines.push("another coordinator leads");
    it.wait(500);
  },
  "grant-follows-the-receivers": (it) => {
    it.recover("a");
    it.measure("a", [250e6, 400e6]);
    it.confirm("a");
    it.measure("a", [0, 0]);
    it.measure("a", [392e6, 410e6]);
  },
  "both-directions": (it) => {
    it.load("a", 100e6, 500e6);
    it.wait(300);
    it.solved("a");
    it.confirm("a");
    it.recover("a");
    it.load("a", 300e6, 300e6);
  },
  "drain-outlasts-a-cut-and-a-leader": (it) => {
    it.operate("a", "drain");
    it.confirm("a");
    it.switched();
    it.confirm("a");
    it.link("a", "cut");
    it.restartLeader();
    it.operate("a", "undrain");
    it.wait(5000);
    it.operate("a", "undrain");
    it.link("a", { link: "cut", repaired: true });
    it.link("a", "up");
    it.confirm("a");
  },
  "drain-that-does-not-fit": (it) => {
    it.load("a", 900e6);
    it.operate("a", "drain");
    it.operate("a", "drain", { force: true, forMs: 1000 });
    it.confirm("a");
    it.switched();
    it.confirm("a");
    it.wait(1100);
  },
  "drill-passes-fails-and-gives-way": (it) => {
    it.load("a", 300e6);
    it.operate("a", "drill");
    it.confirm("a");
    it.measure("a", [200e6, 200e6]);
    it.confirm("a");
    it.wait(200);
    it.operate("a", "drill");
    it.confirm("a");
    it.measure("a", [200e6, 0]);
    it.wait(3100);
    it.confirm("a");
    it.operate("a", "drill");
    it.wait(200);
    it.link("b", "cut");
  },
};

test.each(Object.keys(STORIES))("%s", async (name) => {
  const transcript = new Transcript(FIRST_RELEASE.includes(name) ? undefined : capable);
  STORIES[name](transcript);
  await expect(transcript.text).toMatchFileSnapshot(`transcripts/${name}.txt`);
});
