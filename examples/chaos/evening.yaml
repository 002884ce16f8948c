# Six hours in three seconds. The cell is idle when it is cut, and then mostly downloads.
name: a cut lasts through the evening's load
network: { preset: paper, cells: 8, surfaces: 0, seed: 1 }
steps:
  - { at: 0s, load: cell-0, trace: evening.csv, speed_up: 7200 }
  - { at: 200ms, cut: cell-0 }
  - { at: 300ms, expect: { cell: cell-0, mean_survivability_at_least: 0.95, over: 2.6s } }
  - { at: 3s, repair: cell-0 }
