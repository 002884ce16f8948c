# The three helpers have 200 Mbit/s of spare each, and each of the three cut cells wants 400.
name: scarce spare goes by priority, and then in equal shares
network: { preset: paper, cells: 6, seed: 1, priorities: { cell-2: 1 } }
steps:
  - { at: 0s, load: [cell-0, cell-1, cell-2], to_bps: 400e6 }
  - { at: 0s, load: [cell-3, cell-4, cell-5], to_bps: 800e6 }
  - { at: 1s, cut: [cell-0, cell-1, cell-2] }
  - { at: 3s, expect: { cell: cell-2, survivability_at_least: 1 } }
  - { at: 3s, expect: { cell: cell-0, survivability_at_least: 0.24, survivability_at_most: 0.26 } }
  - { at: 3s, expect: { cell: cell-1, survivability_at_least: 0.24, survivability_at_most: 0.26 } }
  - { at: 4s, repair: [cell-0, cell-1, cell-2] }
