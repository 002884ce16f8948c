name: a channel that never stands still
network: { preset: blocked, cells: 8, surfaces: 1, elements: 256, seed: 1, fading: { share: 0.1, coherence_ms: 200 } }
steps:
  - { at: 0s, cut: cell-0 }
  - { at: 300ms, expect: { cell: cell-0, mean_survivability_at_least: 0.45, over: 1s } }
