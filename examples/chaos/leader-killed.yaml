name: the leader and one of each other role are killed during a recovery
network: { preset: blocked, cells: 40, seed: 1, elements: 256 }
timers: { heartbeat_ms: 50 }
steps:
  - { at: 1s, cut: cell-0 }
  - { at: 1.5s, expect: { cell: cell-0, delivers_grant: true, ris_held: true, throughout: 4s } }
  - { at: 2s, kill: leader }
  - { at: 2s, kill: detector-0 }
  - { at: 2s, kill: aggregator-0 }
  - { at: 2s, kill: optimizer-0 }
  - { at: 2s, kill: actuator-0 }
  - { at: 2s, cut: cell-39 }
  - { at: 2s, expect: { cell: cell-39, recovery_ms_at_most: 3000, within: 3s } }
  - { at: 6s, repair: [cell-0, cell-39] }
