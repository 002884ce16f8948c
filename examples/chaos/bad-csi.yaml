# Poor CSI gives poorer beams and a wider margin. Link reports and pilots then win back what they can.
name: CSI that is noisy, old, and then missing
network: { preset: blocked, cells: 8, surfaces: 1, seed: 1 }
steps:
  - { at: 0s, csi_noisy: cell-0, error: 0.1 }
  - { at: 1s, cut: cell-0 }
  - { at: 1.5s, expect: { cell: cell-0, delivers_grant: true, survivability_at_least: 0.6, reported_within: 0.03 } }
  - { at: 2s, csi_old: cell-0, age: 10h }
  - { at: 5s, expect: { cell: cell-0, delivers_grant: true, survivability_at_least: 0.6, reported_within: 0.03 } }
  - { at: 5s, csi_good: cell-0 }
  - { at: 5.5s, csi_missing: cell-0 }
  - { at: 5.5s, expect: { cell: cell-0, survivability_at_least: 0.7, throughout: 1s } }
  - { at: 7s, repair: cell-0 }
