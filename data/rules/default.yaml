# Movement rules for `shadowline evaluate`. Copy this file, change what you need and pass it with --rules.
# A key that your file leaves out keeps the value it has here.
format: 1

# A command that breaks one of these is named before anything runs.
limits:
  speed: 0.25           # m/s at the rim of the fastest wheel
  acceleration: 0.25    # m/s², when a wheel's speed changes over `ramp_time` between commands
  ramp_time: 1          # s
  turn: 180             # degrees in one command
  smallest_move: 0.001  # m that the fastest wheel must roll

# Standard deviations of the Monte Carlo draws.
uncertainty:
  position: 0.02        # m along each axis
  heading: 1
  soil: 0.15            # as a share of each of its figures
  terrain: 1            # times the DEM's own sigma
  correlation_length: 0.2

# An index is 0 at zero, 0.5 at `nominal` and 1 at `critical`. A run's risk is its largest index times that weight.
indices:
  position: {nominal: 1, critical: 4, weight: 1}      # final distance from the reference run, in tolerance radii
  heading: {nominal: 5, critical: 30, weight: 1}      # final error against the commands
  roll: {nominal: 0.4, critical: 1, weight: 1}        # as a share of the rover's max_slope
  pitch: {nominal: 0.4, critical: 1, weight: 1}
  # The next three leave out what a turn or an arc adds to them on level ground of the nominal soil.
  slip: {nominal: 0.2, critical: 0.7, weight: 1}
  slip_angle: {nominal: 15, critical: 90, weight: 1}
  sinkage: {nominal: 0.25, critical: 1, weight: 1}    # as a share of the wheel's radius
  obstacles: {weight: 1}

# What each collision adds to the obstacle index, by impact level. Level 2 is worse than a point turn in sand.
impact_factors: [0.15, 0.8, 1]

# The tolerance radius starts at √2 times the position's uncertainty, and grows by these metres.
tolerance:
  per_quarter_turn: 0.03
  per_metre: 0.035
  # The share of a turn that may be missed. It widens the heading's scale, and the radius on the way after the turn.
  heading_per_turn: 0.05

# The rover drives this much further than commanded to make up for slip. Left out, each line and turn is corrected
# by what it would lose on level ground.
# assumed_slip: 0.2
