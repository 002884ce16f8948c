// A testbed cell's `--radio` command. The radios are all simulated in one process, so this only joins the agent to it.
import { connect } from "node:net";

const socket = connect(process.argv[2]!);
process.stdin.pipe(socket).pipe(process.stdout);
socket.on("close", () => process.exit());
