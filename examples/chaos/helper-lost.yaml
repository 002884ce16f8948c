name: one helper gets busy, and another is cut
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 1s, cut: cell-0 }
  - { at: 2s, load: cell-1, to_bps: 1e9 }
  - { at: 2s, expect: { cell: cell-0, without_helper: cell-1, delivers_grant: true, within: 200ms } }
  - { at: 3s, cut: cell-2 }
  - { at: 3.5s, expect: { cell: cell-0, without_helper: cell-2, delivers_grant: true, survivability_at_least: 0.25 } }
  - { at: 4s, repair: [cell-0, cell-2] }
