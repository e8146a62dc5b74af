format: 1
grown_by_rover: true
image: map.pgm
mode: trinary
resolution: 0.04
origin: [-2.6, -2.6, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
