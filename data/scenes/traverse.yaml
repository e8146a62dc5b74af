# A rover that drives round a loop of eight stops while the sun moves. Its odometry drifts by some decimetres.
format: 1
name: traverse
terrain: {radius: 10, relief: 0.1, craters: 4, rock_density: 1}
camera: {size: [640, 480], field_of_view: 70}
rings:
  - {tilt: -28, views: 6}
  - {tilt: -60, views: 5}
traverse: {stops: 8, step: 3.5, turn: 45}
