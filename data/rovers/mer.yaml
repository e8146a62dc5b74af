# Spirit and Opportunity, NASA's Mars Exploration Rovers.
# Published (second-hand): the length, the span of the solar panels, the mass, the wheel's diameter, and the steered
# corner wheels. Every other figure is assumed. The limits are no flight rules.
format: 1
name: mer
length: 1.6
width: 1.22
mass: 185
wheelbase: 1.2
track: 1.06
wheel: {radius: 0.125, width: 0.16, rate: 17}
contacts: [[0.6, 0.53], [0.6, -0.53], [0, 0.53], [0, -0.53], [-0.6, 0.53], [-0.6, -0.53]]
steered: true
min_turn_radius: 1.0
suspension: 0.5  # rocker-bogie
clearance: 0.29
max_step: 0.2
max_slope: 25
safety_margin: 0.1
localisation_error: 0.03
centre_of_mass_height: 0.5
idle_power: 50
solar_panels:
  - {min: [-0.8, -1.15, 0.65], max: [0.4, 1.15, 0.68]}
