# The leader falls asleep believing that cell-0 is cut, and wakes after its successor has restored it.
name: a paused leader wakes, and commands nothing
network: { preset: blocked, cells: 8, seed: 1 }
steps:
  - { at: 1s, cut: cell-0 }
  - { at: 2s, pause: leader, for: 4s }
  - { at: 2.5s, repair: cell-0 }
  - { at: 5s, expect: { cell: cell-0, restored: true, throughout: 3s } }
