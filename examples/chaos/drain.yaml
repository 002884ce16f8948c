name: a drill, and then cable work that loses nothing and outlasts the leader
network: { preset: paper, cells: 8, surfaces: 0, seed: 1 }
steps:
  - { at: 0s, expect: { cell: cell-0, armed: true, survivability_at_least: 1 } }
  - { at: 0s, expect: { cell: cell-0, survivability_at_least: 1, throughout: 7s } }
  - { at: 0s, drill: cell-0, succeeds: true }
  - { at: 1s, drain: cell-0, succeeds: true }
  - { at: 1.5s, expect: { cell: cell-0, restored: false, delivers_grant: true } }
  - { at: 1.5s, kill: leader }
  - { at: 2s, cut: cell-0 }
  - { at: 4s, repair: cell-0 }
  - { at: 5.5s, undrain: cell-0, succeeds: true }
  - { at: 5.5s, expect: { cell: cell-0, restored: true, within: 1s } }
