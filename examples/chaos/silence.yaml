name: a crashed cell and a bus failover take no RIS
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 0s, expect: { cell: cell-0, ris_held: false, throughout: 7s } }
  - { at: 0s, expect: { cell: cell-1, restored: true, survivability_at_least: 1, throughout: 7s } }
  - { at: 1s, outage: bus, for: 80ms }
  - { at: 2s, crash: cell-0 }
  - { at: 4s, restart: cell-0 }
  - { at: 4.5s, outage: bus, for: 2s }
