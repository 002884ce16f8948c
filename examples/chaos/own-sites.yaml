name: a cut in a network from a sites file
network: { sites: ../sites.csv, preset: paper }
steps:
  - { at: 1s, cut: hilltop }
  - { at: 3s, expect: { cell: hilltop, survivability_at_least: 0.5 } }
  - { at: 4s, repair: hilltop }
