// Each story is held against its file in transcripts/, where what the coordinator does is indented under its cause.
import { expect, test } from "vitest";
import { Transcript } from "./transcript.ts";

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
};

test.each(Object.keys(STORIES))("%s", async (name) => {
  const transcript = new Transcript();
  STORIES[name](transcript);
  await expect(transcript.text).toMatchFileSnapshot(`transcripts/${name}.txt`);
});
