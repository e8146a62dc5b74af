# Lunar regolith under Phobos's gravity, where Bekker's theory is unproven and the soil is unknown.
# The soil's figures are second-hand, from summaries of Wong's tables and NASA reports. The density is assumed.
format: 1
name: phobos
gravity: 0.0057
n: 1.0
kc: 1.4       # kN/m^(n+1)
kphi: 820     # kN/m^(n+2)
cohesion: 0.17 # kPa
friction_angle: 35
shear_modulus: 0.018
density: 1500
