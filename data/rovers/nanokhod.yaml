# Nanokhod, a tethered, tracked micro-rover.
# Published (second-hand): the mass with its payload, the tracks and the tether. Every dimension and limit is assumed.
format: 1
name: nanokhod
length: 0.24
width: 0.165
mass: 2.55
wheelbase: 0.17
track: 0.125
wheel: {radius: 0.033, width: 0.04, rate: 2.5}
tracked: true
contacts: [[0.085, 0.0625], [0.0425, 0.0625], [0, 0.0625], [-0.0425, 0.0625], [-0.085, 0.0625],
           [0.085, -0.0625], [0.0425, -0.0625], [0, -0.0625], [-0.0425, -0.0625], [-0.085, -0.0625]]
clearance: 0.04
max_step: 0.04
max_slope: 20
safety_margin: 0.03
centre_of_mass_height: 0.04
idle_power: 1.5
tether_length: 50
markers: [[0.05, 0.035, 0.07], [0.05, -0.035, 0.07], [-0.05, -0.025, 0.07], [-0.03, 0.035, 0.07]]
