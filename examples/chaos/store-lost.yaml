name: the store stalls, is wiped, and both coordinators restart
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 0s, outage: store, for: 3s }
  - { at: 2s, cut: cell-0 }
  - { at: 2s, expect: { cell: cell-0, recovery_ms_at_most: 50, delivers_grant: true, within: 100ms, throughout: 5s } }
  - { at: 4s, kill: coordinator-0 }
  - { at: 4s, kill: coordinator-1 }
  - { at: 4s, wipe: store }
  - { at: 4.5s, start: coordinator }
  - { at: 8s, repair: cell-0 }
  - { at: 8s, expect: { cell: cell-0, restored: true, within: 1100ms } }
