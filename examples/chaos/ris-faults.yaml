# With this seed the direct plan carries 60% of the demand, and the RIS plan 74%.
name: a RIS that is dead, then back, rebooted, and partly stuck
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 0s, ris_dead: ris-0 }
  - { at: 1s, cut: cell-0 }
  - { at: 1.1s, expect: { cell: cell-0, survivability_at_least: 0.55, ris_held: false, throughout: 800ms } }
  - { at: 2s, ris_good: ris-0 }
  - { at: 2s, expect: { cell: cell-0, survivability_at_least: 0.7, within: 700ms } }
  - { at: 3s, ris_reboot: ris-0 }
  - { at: 3s, expect: { cell: cell-0, survivability_at_least: 0.7, within: 300ms } }
  - { at: 4s, ris_stuck: ris-0, share: 0.25 }
  - { at: 4.5s, expect: { cell: cell-0, delivers_grant: true, survivability_at_least: 0.6, throughout: 400ms } }
  - { at: 5s, ris_good: ris-0 }
  - { at: 5s, expect: { cell: cell-0, survivability_at_least: 0.7, within: 500ms } }
  - { at: 6s, repair: cell-0 }
