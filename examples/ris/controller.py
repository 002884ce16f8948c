"""A whole RIS controller, to start your own from. Replace `Board` with your hardware.

    protoc -I proto --python_out=. proto/backhaul/v1/controller.proto proto/backhaul/v1/fence.proto
    PYTHONPATH=. python3 examples/ris/controller.py 127.0.0.1:50051 day-pattern.bin
    ris-backhaul ris check --controller 127.0.0.1:50051 --new-epoch

On Debian it needs protobuf-compiler, python3-protobuf and python3-grpcio. With pip, install grpcio-tools, and run
`python3 -m grpc_tools.protoc` for protoc. It serves plain text, so keep it on loopback or add TLS.
"""
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
from backhaul.v1 import controller_pb2 as pb

ELEMENTS, COLUMNS, STATES = 256, 16, 2


class Board:
    """Raise OSError when the hardware does not answer."""

    shown = bytes(ELEMENTS)

    def write(self, pattern):
        """Returns once the surface has switched."""
        self.shown = pattern

    def read(self):
        return self.shown


def obeys(held, offered):
    if held is None or offered.epoch.counter > held.epoch.counter:
        return True
    return offered.epoch == held.epoch and offered.sequence >= held.sequence


def check(pattern, context):
    if len(pattern) != ELEMENTS or max(pattern) >= STATES:
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, f"give {ELEMENTS} states, each below {STATES}")


class Controller:
    def __init__(self, board, day_file):
        self.board = board
        self.day_file = day_file
        self.day_pattern = day_file.read_bytes() if day_file.exists() else bytes(ELEMENTS)
        self.hold = None  # the HoldRequest in force
        self.fence = None

    def show(self):
        """Every call ends here, so a board that has rebooted gets its pattern back."""
        wanted = self.hold.pattern if self.hold else self.day_pattern
        if self.board.read() != wanted:
            self.board.write(wanted)
        holder = self.hold.holder if self.hold else ""
        return pb.Reading(
            pattern=self.board.read(), verified=True, day_pattern=self.day_pattern, holder=holder, fence=self.fence
        )

    def command(self, fence, hold):
        refused = not obeys(self.fence, fence)
        if not refused:
            self.fence = fence
            self.hold = hold
        return {"reading": self.show(), "refused": refused}

    def Describe(self, request, context):
        return pb.DescribeResponse(elements=ELEMENTS, columns=COLUMNS, state_count=STATES, switch_ms=0)

    def Read(self, request, context):
        return pb.ReadResponse(reading=self.show())

    def Hold(self, request, context):
        check(request.pattern, context)
        return pb.HoldResponse(**self.command(request.fence, request))

    def Release(self, request, context):
        return pb.ReleaseResponse(**self.command(request.fence, None))

    def SetDayPattern(self, request, context):
        check(request.pattern, context)
        if not self.hold:
            draft = Path(f"{self.day_file}.new")
            draft.write_bytes(request.pattern)
            draft.replace(self.day_file)
            self.day_pattern = request.pattern
        return pb.SetDayPatternResponse(reading=self.show(), refused=self.hold is not None)


def serve(controller, address):
    lock = threading.Lock()

    def handler(name):
        def call(request, context):
            try:
                with lock:
                    return getattr(controller, name)(request, context)
            except OSError as error:
                context.abort(grpc.StatusCode.UNAVAILABLE, str(error))

        decode = getattr(pb, f"{name}Request").FromString
        return grpc.unary_unary_rpc_method_handler(call, decode, lambda response: response.SerializeToString())

    service = pb.DESCRIPTOR.services_by_name["RisControllerService"]
    handlers = {method.name: handler(method.name) for method in service.methods}
    server = grpc.server(ThreadPoolExecutor(4), [grpc.method_handlers_generic_handler(service.full_name, handlers)])
    port = server.add_insecure_port(address)
    server.start()
    print(f"listening on port {port}", flush=True)
    server.wait_for_termination()


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: controller.py HOST:PORT DAY_PATTERN_FILE")
    serve(Controller(Board(), Path(sys.argv[2])), sys.argv[1])
