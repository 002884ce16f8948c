# Every key of a device profile. Try it with: ris-backhaul ris serve --driver sim --profile examples/ris/profile.yaml
version: 1
# The size of one board, 16 by default. Only the drivers sim and exec take another.
rows: 16
columns: 16
# The boards fill a grid this wide, row by row. Elements are numbered from 0, row by row across the whole grid.
boards_across: 2
# One by default, and up to 64. Each may have its own device (else --device), OpenRIS tile (else the next) and order.
boards:
  - device: /dev/serial/by-id/left-board
  - device: /dev/serial/by-id/right-board
    order: [rotate_180]
# What is done to a board's part of the pattern before it is sent row by row: any steps of mirror (left to right), flip
# (top to bottom), transpose, rotate_90 (clockwise), rotate_180 and rotate_270. Or a list that gives, for each place on
# the wire, the board's element.
order: []
# Each state's measured reflection. The gain is an amplitude, from 0 to 1. With four states, an OpenRIS takes a state's
# two bits as its two polarizations, high bit first.
states:
  - { gain: 0.55, phase_deg: 0 }
  - { gain: 0.58, phase_deg: 150 }
# In place of states, where nothing was measured; 1 by default. The cluster's config then gives the coefficients.
# bits: 1
# Elements that stay in one state whatever they are told. A read-back comes from the board's memory, and cannot find them.
dead:
  - { element: 37, state: 0 }
# From a command until the surface has settled, at most 60,000. No switch is confirmed sooner. By default 6 for sim and
# opensourceris, 10 for each tile of openris, and 0 for exec.
switch_ms: 6
# How long the board may stay silent before it is opened afresh. By default switch_ms, plus 500 for opensourceris,
# 1,000 for openris and 2,000 for exec.
timeout_ms: 506
