# The view ahead of a rover, with a thin painted disc 4 m away to pick.
format: 1
name: target
terrain: {radius: 6, relief: 0.04, craters: 0, rock_density: 1.2, largest_rock: 0.4}
camera: {size: [640, 480], field_of_view: 56}
head: {baseline: 0.3, height: 1.6, offset: [0.04, 0, 0.08]}
attitude: {roll: 1.5, pitch: -2, yaw: -5}
rings:
  - {tilt: -26, views: 3, pan_step: 35}
  - {tilt: -52, views: 3, pan_step: 35}
objects:
  disc: {colour: [220, 20, 220], cylinder: {radius: 0.07, height: 0.002}, at: [3.9, 0.9, 0]}
