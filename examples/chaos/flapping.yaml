# Alone, a repair would restore after 1 s. Five cuts in a row stretch that to about 15 s.
name: a flapping cable is one incident, and waits longer to restore
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 1s, flap: cell-0, times: 5, every: 200ms }
  - { at: 1.1s, expect: { cell: cell-0, survivability_at_least: 0.7, ris_held: true, throughout: 8s } }
