import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Controller } from "../../src/ris/controller.ts";
import { scratchFile } from "../support/cli.ts";
import { testWith } from "../support/programs.ts";
import { panelOf } from "./stand-ins.ts";

const small = { rows: 1, columns: 3, bits: 3 };
const beam = Uint8Array.of(7, 0, 3);

/** A chatty driver that answers in two pieces, logs its requests, and does what `next` says with the next one. */
function standIn(keys = {}) {
  const log = scratchFile("log", "");
  const orders = scratchFile("next", "");
  const script = scratchFile(
    "driver.sh",
    `while read -r line; do
      echo "$line" >> ${log}; id=\${line#*:}; id=\${id%%,*}; next=$(cat ${orders}); : > ${orders}
      echo "vendor library 1.0"; echo '{"id":0}'
      case $next in
        "") printf '{"id":'; sleep 0.01; printf '%s}\\r\\n' $id;;
        hang) echo $$ > ${orders}.pid; exec sleep 60;;
        crash) printf '{"id":'; echo "USB device lost" >&2; exit 3;;
        *) echo "{\\"id\\":$id,$next}";;
      esac
    done`,
  );
  const panel = panelOf("exec", `sh ${script}`, { ...small, ...keys });
  return {
    panel,
    controller: new Controller(panel, beam),
    received: () => readFileSync(log, "utf8"),
    next: (what) => writeFileSync(orders, what),
    hungPid: () => Number(readFileSync(`${orders}.pid`, "utf8")),
  };
}

test("requests are JSON lines, and answers are found among chatter", async () => {
  const { panel, received, next } = standIn();
  await panel.write(beam);
  expect(await panel.read()).toBeUndefined();
  expect(received()).toBe('{"id":1,"op":"write","pattern":[7,0,3]}\n{"id":2,"op":"read"}\n');
  next('"pattern":[1,2,3]');
  expect(await panel.read()).toEqual(Uint8Array.of(1, 2, 3));
});

test("an error, and a read-back that does not fit, fail the call", async () => {
  const { panel, next } = standIn();
  for (const [reply, cause] of [
    ['"error":"too hot"', "the driver program: too hot"],
    ['"pattern":[1,2]', "has 2 elements, and the surface 3"],
    ['"pattern":[1,2,8]', "element 2 is in state 8"],
    ['"pattern":[[1,2,3]]', "not a flat list"],
  ]) {
    next(reply);
    await expect(panel.read()).rejects.toThrow(cause);
  }
});

test("a program that dies in the middle of a reply is started again, and given the pattern", async () => {
  const { controller, received, next } = standIn();
  await controller.read();
  next("crash");
  await expect(controller.read()).rejects.toThrow("it exited with code 3: USB device lost");
  expect(await controller.read()).toMatchObject({ pattern: beam, verified: false });
  expect(received().match(/"write"/g)).toHaveLength(2);
});

test("a program that hangs is ended before another starts", async () => {
  const { panel, next, hungPid } = standIn({ timeout_ms: 400 });
  await panel.read();
  next("hang");
  await expect(panel.write(beam)).rejects.toThrow("no answer in 400 ms");
  await panel.write(beam);
  const commandOf = (pid) => Promise.resolve().then(() => readFileSync(`/proc/${pid}/cmdline`, "utf8"));
  expect(await commandOf(hungPid()).catch(() => "")).toBe("");
});

test("a command that does not exist is named", async () => {
  await expect(panelOf("exec", "./no-such-driver").read()).rejects.toThrow(/code 127: .*no-such-driver/);
});

testWith("python3")("the Python example works", async () => {
  const controller = new Controller(panelOf("exec", "python3 examples/ris/driver.py", small), beam);
  expect(await controller.read()).toMatchObject({ pattern: beam, verified: true });
});
