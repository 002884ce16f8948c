# The testbed that wire.sh builds. docs/cells.md walks through it.
version: 1
bus:
  servers: [nats://198.51.100.1:4222] # over the side network; 192.0.2.1 is the same server over the cables
timers:
  heartbeat_ms: 20
  wait_to_restore_ms: 2000
cells:
  - { id: cell-0, capacity_bps: 10e6, load_bps: 1e6 }
  - { id: cell-1, capacity_bps: 10e6, load_bps: 1e6 }
  - { id: cell-2, capacity_bps: 10e6, load_bps: 1e6 }
bfd:
  sessions:
    - { cell: cell-0, peer: 192.0.2.10, local: 192.0.2.1 }
