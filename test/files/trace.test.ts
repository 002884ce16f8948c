import { expect, test } from "vitest";
import { parseTrace } from "../../src/files/trace.ts";

const EXPECTED = [
  { atMs: 0, loadBps: { up: 1.5e6, down: 24e6 } },
  { atMs: 120_000, loadBps: { up: 3e6, down: 12e6 } },
];

test.each([
  "time,up,down\n0,1500000,24e6\n120,3000000,12e6\n",
  "time_ms,down_mbps,up_kbps\r\n5000,24,1500\r\n125000,12,3000",
  "time,down,up,mcs_down,mcs_up\n2018-03-28 15:56:00,24e6,1.5e6,9,9\n2018-03-28 15:58:00,12e6,3e6,9,9",
  "Cell report\n\nDate;Time;UL throughput (Mbit/s);DL throughput (Mbit/s)\n31.12.2025;23:59;1,5;24\n01.01.2026;00:01;3;12",
  "timestamp\tUplink MB/s\tDownlink MB/s\n1767225720000\t0.375\t1.5\n1767225600000\t0.1875\t3",
  'Start time,UL volume (MB),DL volume (MB)\n"3/4/2026 11:59 PM",22.5,360\n"3/5/2026 12:01 AM",45,180',
  "time,up,down\n,Mbit/s,Mbit/s\n27 Mar 2026 17:00,1.5,24\n27 Mar 2026 17:02,3,12",
  "time,up_mbps,down_mbps\n46108.75,1.5,24\n46108.7513889,3,12",
  "time,up_bytes,down_bytes\n23:59:00,22500000,360000000\n00:01:00,45000000,180000000",
  "time,up_Mbps,down_Mbps\n2026-03-29T01:59:00+01:00,1.5,24\n2026-03-29T03:01:00+02:00,3,12",
  "time,up (Mb/s),down (kb/s)\n0,1.5,24000\n120,3,12000",
  "time,up,down\n0,1.5 Mb/s,24000 kb/s\n120,3 Mb/s,12000 kb/s",
  "time,up_MBps,DOWN_MBPS\n0,0.1875,24\n120,0.375,12",
  "time,Uplink (MBPS),downlinkKbps\n0,1.5,24000\n120,3,12000",
  "time,up_mbps,down (KiB/s)\n0,1.5,2929.6875\n120,3,1464.84375",
])("%j is read", (text) => {
  expect(parseTrace(text)).toEqual(EXPECTED);
});

test("an empty field leaves that load as it was", () => {
  expect(parseTrace("time,up,down\n0,,1e6\n1,N/A,2e6").map(({ loadBps }) => loadBps)).toEqual([
    { down: 1e6 },
    { down: 2e6 },
  ]);
});

test.each([
  ["0,1e6,2e6", "no header names time, and up or down"],
  ["time,up,down", "no rows"],
  ["time,up,down\n0,800,200", "have no unit"],
  ["time,up\n0,1e6\n0,2e6", "row 2 and row 3 have one time"],
  ["time,up\n0,-1e6", "row 2: up is no load of 0 or more"],
  ["time,up\n0,3 MB/s", "could be bits or bytes"],
  ["time,up\n0,lots", 'row 2: up is "lots"'],
  ["time,up\n0,1,500,000", "row 2 has more fields than the header"],
  ["time,up\n2026-02-01,1e6\n2026-02-30,1e6", 'row 3: the time is "2026-02-30"'],
  ["time,up_mbps,ul_kbps\n0,1,1", 'both "up_mbps" and "ul_kbps"'],
])("%j is refused", (text, cause) => {
  expect(() => parseTrace(text)).toThrow(cause);
});
