# The testbed that wire.sh builds, with a RIS for cell-0. docs/testbed.md walks through it.
version: 1
bus:
  servers: [nats://198.51.100.1:4222]
radio:
  bandwidth_hz: 2e6 # narrow, so that a ping is more than the direct links can carry
timers:
  heartbeat_ms: 20
  wait_to_restore_ms: 2000
  csi_interval_ms: 600000 # sounded by hand, now and then
cells:
  - { id: cell-0, capacity_bps: 10e6, ris: wall }
  - { id: cell-1, capacity_bps: 10e6 }
  - { id: cell-2, capacity_bps: 10e6 }
surfaces:
  - { id: wall, controller: 127.0.0.1:50051, elements: 256, bits: 1 }
