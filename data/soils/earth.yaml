# Dry sand on Earth.
# The soil's figures are second-hand, from summaries of Wong's tables and NASA reports. The shear modulus and density are assumed.
format: 1
name: earth
gravity: 9.81
n: 1.1
kc: 0.99       # kN/m^(n+1)
kphi: 1528     # kN/m^(n+2)
cohesion: 1.04 # kPa
friction_angle: 28
shear_modulus: 0.025
density: 1500
