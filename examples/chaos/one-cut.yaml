name: one cut under a hotspot
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 1s, cut: cell-0 }
  - { at: 3s, expect: { cell: cell-0, survivability_at_least: 0.5 } }
  - { at: 5s, repair: cell-0 }
