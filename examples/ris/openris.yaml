# Three OpenRIS tiles side by side, on the Raspberry Pi that --device names: 16 rows of 48 elements.
version: 1
boards_across: 3
boards: [{ tile: 1 }, { tile: 2 }, { tile: 3 }]
# What the makers' MATLAB client does to a pattern before it sends it.
order: [mirror, transpose, rotate_180]
