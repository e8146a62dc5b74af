# The site of `shadowline demo`, and the default of `shadowline simulate`. Every key is optional.
format: 1
name: demo
terrain:
  radius: 7          # relief, craters and rocks reach this far; the truth covers the same square
  relief: 0.08       # root mean square height
  craters: 3
  rock_density: 4    # for each square metre
  largest_rock: 0.6
  texture: 1         # contrast of the soil's markings
sun: {heading: 140, elevation: 35}
camera:
  size: [640, 480]
  field_of_view: 56
  distortion: -0.08  # first radial coefficient
  noise: 1           # grey levels
  vignetting: 0.2
  samples: 2         # rays for each pixel
head: {baseline: 0.3, toe_in: 0, height: 1.6, offset: [0.04, 0, 0.08]}
attitude: {roll: 1.5, pitch: -2, yaw: 0}
rings:               # pan_step is optional: without it the views go all round
  - {tilt: -22, views: 9}
  - {tilt: -52, views: 7}
knock: 0.8           # the most that landing turns each part
encoder_sigma: 0.08
lens_error:          # how far the site file's lenses are from the true ones, as standard deviations
  focal_length: 2    # pixels
  principal_point: 3
  distortion: 0.004
truth_cell: 0.02
