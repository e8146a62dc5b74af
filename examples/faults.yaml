# What a rehearsal has in store that guidance is not told of. Every key is optional. The places suit mission.yaml.
format: 1
slow_left: 0.05  # the share by which the left wheels run slow

loose_soil:      # the wheels lose this share of their way
  - {at: [2.1, 0.1], radius: 0.3, slip: 0.4}
snags:           # the rover is held for this many moves forward
  - {at: [2.6, -0.4], radius: 0.15, moves: 1}
blind_spots:     # the markers are hidden unless they are raised by this much
  - {at: [2.1, -1], radius: 0.2, height: 0.05}
slides:          # the rover is pushed this far to its left, once
  - {at: [1.8, -1], radius: 0.1, left: 0.03}
obstacles:       # with `to`, a wall, or for a negative height a trench
  - {at: [3.8, 1], to: [3.8, -1], width: 0.3, height: -0.2}
