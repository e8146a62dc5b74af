# Two part rings: the smallest site that calibrates and has room to drive.
format: 1
name: small
terrain: {radius: 4, relief: 0.04, craters: 0, rock_density: 0.8, largest_rock: 0.25}
camera: {size: [400, 300], field_of_view: 56}
head: {baseline: 0.3, height: 1.6, offset: [0.04, 0, 0.08]}
attitude: {roll: 1.5, pitch: -2, yaw: -35}
rings:
  - {tilt: -28, views: 3, pan_step: 35}
  - {tilt: -52, views: 3, pan_step: 35}
