# 400 ms is past the actuator's deadline. A RIS that dies while it is held goes on reflecting, so the plan stays.
name: the direct plan bridges a slow RIS
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 0s, ris_slow: ris-0, by: 400ms }
  - { at: 1s, cut: cell-0 }
  - { at: 1.05s, expect: { cell: cell-0, survivability_at_least: 0.55, throughout: 300ms } }
  - { at: 1.4s, expect: { cell: cell-0, survivability_at_least: 0.7, within: 500ms } }
  - { at: 2s, ris_dead: ris-0 }
  - { at: 2s, expect: { cell: cell-0, survivability_at_least: 0.7, throughout: 2s } }
  - { at: 4s, ris_good: ris-0 }
  - { at: 5s, repair: cell-0 }
