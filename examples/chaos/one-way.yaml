name: a cut in either direction alone is a cut
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 1s, cut_uplink: cell-0 }
  - { at: 1s, expect: { cell: cell-0, recovery_ms_at_most: 50 } }
  - { at: 2s, repair: cell-0 }
  - { at: 4s, cut_downlink: cell-0 }
  - { at: 4s, expect: { cell: cell-0, recovery_ms_at_most: 50 } }
  - { at: 5s, repair: cell-0 }
