# Curiosity, NASA's Mars Science Laboratory, with its arm stowed.
# Published (second-hand): the length, width, mass, wheel's diameter and top speed, and the steered corner wheels.
# Every other figure is assumed. The limits are no flight rules.
format: 1
name: curiosity
length: 3.0
width: 2.7
mass: 899
wheelbase: 2.26
track: 2.12
wheel: {radius: 0.25, width: 0.4, rate: 9}
contacts: [[1.185, 1.06], [1.185, -1.06], [0, 1.15], [0, -1.15], [-1.075, 1.06], [-1.075, -1.06]]
steered: true
min_turn_radius: 1.5
suspension: 1.0  # rocker-bogie
clearance: 0.6
max_step: 0.3
max_slope: 25
safety_margin: 0.1
localisation_error: 0.05
centre_of_mass_height: 1.0
idle_power: 200
