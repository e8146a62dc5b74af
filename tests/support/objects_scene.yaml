# Two objects near the lander, one far off, and a tall box that has the cup's colour.
format: 1
name: objects
terrain: {radius: 6, relief: 0.03, craters: 0, rock_density: 0.2, largest_rock: 0.15}
camera: {size: [640, 480], field_of_view: 56}
rings:
  - {tilt: -24, views: 3, pan_step: 35}
  - {tilt: -50, views: 3, pan_step: 35}
objects:
  battery: {colour: [230, 200, 30], box: [0.2, 0.1, 0.04], mass: 1, at: [2.2, 0.5, 30]}
  cup: {colour: [30, 70, 200], cylinder: {radius: 0.04, height: 0.12}, at: [1.2, 1.9, 0]}
  post: {colour: [30, 70, 200], box: [0.08, 0.08, 0.18], at: [1.0, 0.3, 10]}
  flag: {colour: [200, 30, 30], box: [0.08, 0.08, 0.1], at: [4.2, 3.4, 0]}
light_colour: [210, 230, 255]
