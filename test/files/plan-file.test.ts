import { expect, it } from "vitest";
import { readPlan } from "../../src/files/plan-file.ts";
import { planToJson, scheduleToJson } from "../../src/files/plan-json.ts";
import { scratchFile } from "../support/cli.ts";

const read = (content: string | Uint8Array) => readPlan(scratchFile("plan.json", content));
const helpers = [{ cell: 2, rateBps: 3e8, precoder: [[0.4, -1.1] as const] }];

it.each([{ states: [0, 1] }, { phasesRad: [0.5, 3] }, null])(
  "reads back a solution with the pattern %j",
  async (ris) => {
    const plan = { helpers, ris, resolvableBps: 3e8, survivability: 0.4 };
    expect(await read(JSON.stringify(planToJson({ ...plan, upperBoundBps: 4e8 })))).toEqual(plan);
  },
);

it.each([
  ["[]", null],
  ['{"states":1}', { states: [1] }],
])("reads MATLAB's jsonencode, which unwraps lists of one (ris: %s)", async (text, ris) => {
  expect(await read(`{"helpers":{"cell":2,"rate_bps":3E+8,"precoder":[0.4,-1.1]},"ris":${text}}`)).toEqual({
    helpers,
    ris,
  });
});

it("reads back a schedule, also as MATLAB writes one of a single slot", async () => {
  const slots = [{ direction: "down", share: 0.7, helpers }] as const;
  const schedule = { slots, ris: null, upBps: 0, downBps: 2.1e8, survivability: 0.4 };
  expect(await read(JSON.stringify(scheduleToJson({ ...schedule, upperBound: 1 })))).toEqual(schedule);
  const slot = '{"direction":"down","share":0.7,"helpers":{"cell":2,"rate_bps":3E+8,"precoder":[0.4,-1.1]}}';
  expect(await read(`{"slots":${slot},"ris":[]}`)).toEqual({ slots, ris: null });
});

it("reads what PowerShell's > saves", async () => {
  expect(await read(Buffer.from('\ufeff{"helpers":[],"ris":null}\r\n', "utf16le"))).toEqual({ helpers: [], ris: null });
});

it.each([
  ["", "is not JSON: it is empty"],
  ['{"helpers":[{"cell":NaN}]}', "is not JSON"],
  ["[]", "the plan is missing or wrong. Give an object with helpers and ris"],
  ['{"ris":null}', "helpers is missing or wrong. Give a list"],
  ['{"helpers":[]}', "ris is missing or wrong. Give null, "],
  ['{"helpers":[],"ris":{"states":[0],"phases_rad":[0]}}', "ris is missing or wrong"],
  ['{"helpers":[],"ris":{"phases_rad":[0,1e999]}}', "ris.phases_rad[1] is missing or wrong. Give a finite number"],
  ['{"helpers":[{"cell":"2","precoder":[]}],"ris":null}', "helpers[0].cell is missing or wrong"],
  [
    '{"helpers":[{"cell":2,"precoder":[[1,0],[1]]}],"ris":null}',
    "helpers[0].precoder[1] is missing or wrong. Give a pair",
  ],
  ['{"helpers":[{"cell":2,"precoder":[],"rate_bps":-1}],"ris":null}', "helpers[0].rate_bps is missing or wrong"],
  ['{"slots":[{"direction":"in"}],"ris":null}', 'slots[0].direction is missing or wrong. Give "up" or "down"'],
  ['{"helpers":[],"ris":null,"bits":40}', "bits is missing or wrong. Give a whole number from 1 to 4"],
  [`{"helpers":[${Array(65).fill(0)}],"ris":null}`, "helpers is missing or wrong. Give a list of at most 64"],
])("names the fault in a misshapen plan (%#)", async (text, message) => {
  await expect(read(text)).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(message) });
});
