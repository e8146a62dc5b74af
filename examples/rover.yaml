# A four-wheeled, skid-steered rover. docs/formats.md lists every key; only the length and the width are needed.
format: 1
name: example
length: 0.5
width: 0.4
mass: 25
wheelbase: 0.36
track: 0.34
wheel:
  radius: 0.107
  width: 0.053
clearance: 0.12
max_step: 0.08
max_slope: 25
safety_margin: 0.05
markers: [[0.12, 0.10, 0.30], [0.12, -0.10, 0.30], [-0.12, -0.08, 0.30], [-0.08, 0.10, 0.30]]
