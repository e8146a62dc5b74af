# Artemis, DFKI's six-wheeled rover of the 2013 SpaceBot Cup.
# Published: the length, width and mass, the six wheels, and its planner's slope limit. Every other figure is assumed.
format: 1
name: artemis
length: 1.30
width: 0.83
mass: 87
wheelbase: 1.0
track: 0.72
wheel: {radius: 0.125, width: 0.11, rate: 45}
contacts: [[0.5, 0.36], [0.5, -0.36], [0, 0.36], [0, -0.36], [-0.5, 0.36], [-0.5, -0.36]]
suspension: 0.5  # three rockers
clearance: 0.25
max_step: 0.16
max_slope: 31
safety_margin: 0.10
centre_of_mass_height: 0.35
idle_power: 120
markers: [[0.35, 0.25, 0.65], [0.35, -0.25, 0.65], [-0.35, -0.18, 0.65], [-0.22, 0.25, 0.65]]
