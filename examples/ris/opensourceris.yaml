# Two OpenSourceRIS boards side by side: 16 rows of 32 elements. Put in your own ports and measurements.
version: 1
boards_across: 2
boards:
  - device: /dev/serial/by-id/left-board
  - device: /dev/serial/by-id/right-board
    order: [rotate_180] # mounted upside down
# The makers measured losses of up to 5 dB, and 92° to 180° between the states, by frequency.
states:
  - { gain: 0.55, phase_deg: 0 }
  - { gain: 0.58, phase_deg: 150 }
dead:
  - { element: 37, state: 0 } # row 1, column 5, counting from 0
switch_ms: 6
