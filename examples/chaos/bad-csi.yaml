# Wider margins carry less, and all that is granted still arrives.
name: CSI that is noisy, old, and then missing
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 0s, csi_noisy: cell-0, error: 0.1 }
  - { at: 1s, cut: cell-0 }
  - {
      at: 1.5s,
      expect: { cell: cell-0, delivers_grant: true, survivability_at_least: 0.5, survivability_at_most: 0.7 },
    }
  - { at: 2s, csi_old: cell-0, age: 10h }
  - { at: 5s, expect: { cell: cell-0, delivers_grant: true, survivability_at_least: 0.1, survivability_at_most: 0.5 } }
  - { at: 5s, csi_good: cell-0 }
  - { at: 5.5s, csi_missing: cell-0 }
  - { at: 5.5s, expect: { cell: cell-0, survivability_at_least: 0.7, throughout: 1s } }
  - { at: 7s, repair: cell-0 }
