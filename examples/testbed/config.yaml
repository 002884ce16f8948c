# Another network for the testbed: ris-backhaul testbed up --config examples/testbed/config.yaml
# The testbed adds its own bus, controllers and forwarding section, and sends each load_bps as real packets.
version: 1
timers:
  wait_to_restore_ms: 1000
cells:
  - { id: square, x_m: 0, y_m: 0, ris: wall }
  - { id: station, x_m: 90, y_m: 30, load_bps: 200e6, down_load_bps: 850e6 } # has little to lend down
  - { id: market, x_m: 60, y_m: -80, load_bps: 100e6, down_load_bps: 300e6 }
  - { id: school, x_m: -40, y_m: 90 }
surfaces:
  - { id: wall, controller: 127.0.0.1:50051, elements: 512, bits: 2 }
