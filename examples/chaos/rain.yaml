name: rain, a bus in the way, and rain again with every role dead
network: { preset: blocked, cells: 8, surfaces: 1, seed: 1 }
steps:
  - { at: 100ms, cut: cell-0 }
  - { at: 500ms, fade: cell-0, by_db: 6 }
  - { at: 500ms, expect: { cell: cell-0, share_of_best_at_least: 0.9, within: 100ms } }
  - { at: 800ms, expect: { cell: cell-0, reported_within: 0.03, survivability_at_most: 0.4, throughout: 100ms } }
  - { at: 1s, clear: cell-0 }
  - { at: 1s, expect: { cell: cell-0, share_of_best_at_least: 0.95, within: 900ms } }
  - { at: 2s, block: cell-0, helper: cell-1, by_db: 20 }
  - { at: 2s, expect: { cell: cell-0, share_of_best_at_least: 0.8, without_helper: cell-1, within: 300ms } }
  - { at: 2.5s, clear: cell-0 }
  - { at: 4s, kill: [coordinator-0, coordinator-1, optimizer-0, optimizer-1, detector-0, detector-1] }
  - { at: 4s, kill: [aggregator-0, aggregator-1, actuator-0, actuator-1] }
  - { at: 4s, fade: cell-0, by_db: 3 }
  - { at: 4s, expect: { cell: cell-0, share_of_best_at_least: 0.9, within: 100ms } }
