# The config of compose.yaml. examples/config.yaml explains every key.
version: 1
bus: { servers: [nats://nats:4222] }
http: 0.0.0.0:8080
timers: { wait_to_restore_ms: 2000 }
grid: { cells: 8, controller: simulator:50051 }
