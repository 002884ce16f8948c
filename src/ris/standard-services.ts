import type { Server } from "@grpc/grpc-js";
import { fromJSON, type PackageDefinition } from "@grpc/proto-loader";
import { ReflectionService } from "@grpc/reflection";
import { protoPath as HEALTH_PROTO, HealthImplementation } from "grpc-health-check";
import protobuf from "protobufjs";
import { PROTO_FOLDER } from "../bus/codec.ts";
import { SERVICE } from "./methods.ts";

function reflectedContract(): PackageDefinition {
  const root = new protobuf.Root();
  root.resolvePath = (_, target) => (target === HEALTH_PROTO ? target : PROTO_FOLDER + target);
  root.loadSync(["backhaul/v1/controller.proto", HEALTH_PROTO], { keepCase: true });
  // protobufjs describes a map field wrongly, and grpcurl then refuses the whole health service. Only List has one.
  const health = root.lookupService("grpc.health.v1.Health");
  health.remove(health.methods.List!);
  health.parent!.remove(root.lookupType("grpc.health.v1.HealthListResponse"));
  return fromJSON(root.toJSON());
}

/** Health and reflection, for probes and for tools such as grpcurl. Returns the way to set the health. */
export function offerStandardServices(server: Server): (serving: boolean) => void {
  new ReflectionService(reflectedContract()).addToServer(server);
  const health = new HealthImplementation({ "": "SERVING", [SERVICE]: "SERVING" });
  health.addToServer(server);
  return (serving) => {
    for (const service of ["", SERVICE]) health.setStatus(service, serving ? "SERVING" : "NOT_SERVING");
  };
}
