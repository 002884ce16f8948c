# The board falls to state 0 and its controller is silent, so only the link reports show what has happened.
name: a held RIS loses power
network: { preset: blocked, cells: 8, surfaces: 1, seed: 1 }
timers: { heartbeat_ms: 100 }
steps:
  - { at: 1s, cut: cell-0 }
  - { at: 2s, expect: { cell: cell-0, survivability_at_least: 0.7 } }
  - { at: 3s, ris_reboot: ris-0 }
  - { at: 3s, ris_dead: ris-0 }
  - {
      at: 4s,
      expect: { cell: cell-0, survivability_at_least: 0.5, share_of_best_at_least: 0.9, reported_within: 0.03 },
    }
