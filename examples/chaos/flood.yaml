name: a flood on the very subject that reports the cut
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 0s, flood: heard, for: 1s, per_second: 15000 }
  - { at: 0s, flood: csi, for: 1s }
  - { at: 800ms, cut: cell-0 }
  - { at: 800ms, expect: { cell: cell-0, recovery_ms_at_most: 50, within: 1s } }
  - { at: 2s, repair: cell-0 }
