name: two cuts want one RIS, and the higher priority takes it
network: { preset: blocked, cells: 8, surfaces: 1, seed: 1, priorities: { cell-0: 1 } }
steps:
  - { at: 1s, cut: cell-1 }
  - { at: 1s, expect: { cell: cell-1, ris_held: true, delivers_grant: true, within: 100ms } }
  - { at: 2s, cut: cell-0 }
  - { at: 3s, expect: { cell: cell-0, delivers_grant: true, survivability_at_least: 0.5 } }
  - { at: 3s, expect: { cell: cell-1, delivers_grant: true } }
  - { at: 4s, repair: [cell-0, cell-1] }
