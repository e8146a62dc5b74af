# IDEFIX, the rover of the MMX mission to Phobos.
# Published (second-hand): the mass and the wheel's size. Every other figure is assumed.
format: 1
name: idefix
length: 0.60
width: 0.45
mass: 25
wheelbase: 0.42
track: 0.38
wheel: {radius: 0.107, width: 0.053, rate: 2}
contacts: [[0.21, 0.19], [0.21, -0.19], [-0.21, 0.19], [-0.21, -0.19]]
clearance: 0.15
max_step: 0.08
max_slope: 20
safety_margin: 0.05
centre_of_mass_height: 0.25
idle_power: 3
solar_panels:
  - {min: [-0.22, 0.20, 0.38], max: [0.22, 0.58, 0.40]}
  - {min: [-0.22, -0.58, 0.38], max: [0.22, -0.20, 0.40]}
markers: [[0.16, 0.12, 0.42], [0.16, -0.12, 0.42], [-0.16, -0.09, 0.42], [-0.10, 0.12, 0.42]]
