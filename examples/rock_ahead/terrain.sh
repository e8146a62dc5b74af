#!/bin/sh
# Prints an ASCII grid of level ground with one rock, 7 cm high, on the track of IDEFIX's right wheels.
awk 'BEGIN {
  print "ncols 300\nnrows 200\nxllcorner -1\nyllcorner -1\ncellsize 0.01"
  for (row = 0; row < 200; row++) {
    for (column = 0; column < 300; column++) {
      dome = 1 - ((column / 100 - 0.995 - 0.5) ^ 2 + (0.995 - row / 100 + 0.19) ^ 2) / 0.06 ^ 2
      printf "%.4f ", (dome > 0 ? 0.07 * sqrt(dome) : 0)
    }
    print ""
  }
}'
