// The fast path with nothing of ours in it: two NATS hops and one gRPC call, between the same two processes.
import { NatsBus } from "../../dist/bus/nats.js";
import { GrpcRisClient } from "../../dist/ris/client.js";

const [server, controller] = process.argv.slice(2);
const bus = await NatsBus.connect({ servers: [server] });
const surface = new GrpcRisClient().surface(controller, "bare", 5000);
const payload = new Uint8Array(600);
const on = (subject, task) => bus.subscribe(`bare.${subject}`, task, { lane: "urgent" });
const say = (subject) => bus.publish(`bare.${subject}`, payload, "urgent");

let sequence = 0;
on("heard", () => say("cut"));
on("cut", () => say("pattern"));
on("pattern", async () => {
  const fence = { epoch: { counter: 1, bootId: "bare" }, sequence: ++sequence };
  await surface.hold(fence, "cell-0", new Uint8Array(512).fill(sequence % 2));
  say("held");
});
await surface.read();
say("ready");
