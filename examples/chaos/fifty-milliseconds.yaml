# Three missed keep-alives take 20 to 30 ms, and the RIS 6 ms. A loss of signal needs no missed keep-alives.
name: recovery within 50 ms, and within 15 ms on an alarm
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 100ms, cut: cell-0 }
  - { at: 100ms, expect: { cell: cell-0, recovery_ms_at_most: 50, ris_held: true, within: 1s } }
  - { at: 1s, repair: cell-0 }
  - { at: 1s, expect: { cell: cell-0, restored: true, within: 1100ms } }
  - { at: 3s, cut_with_alarm: cell-0 }
  - { at: 3s, expect: { cell: cell-0, recovery_ms_at_most: 15, within: 1s } }
  - { at: 4s, repair: cell-0 }
