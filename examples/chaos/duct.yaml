# The three cells lose each other as helpers, and each is noise to the others.
name: a duct with three cables is dug up
network: { preset: blocked, cells: 12, seed: 1 }
steps:
  - { at: 1s, cut: [cell-0, cell-1, cell-2] }
  - { at: 2s, expect: { cell: cell-0, delivers_grant: true, survivability_at_least: 0.2, throughout: 1s } }
  - { at: 2s, expect: { cell: cell-1, delivers_grant: true, survivability_at_least: 0.2, throughout: 1s } }
  - { at: 2s, expect: { cell: cell-2, delivers_grant: true, survivability_at_least: 0.2, throughout: 1s } }
  - { at: 4s, repair: [cell-0, cell-1, cell-2] }
