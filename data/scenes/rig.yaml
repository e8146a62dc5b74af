# One pair from a small robot's fixed stereo camera, with an exact calibration. docs/guides/rig.md uses it.
format: 1
name: rig
terrain: {relief: 0.04, craters: 0, rock_density: 2, largest_rock: 0.4}
camera: {size: [1280, 720], field_of_view: 80}
head: {baseline: 0.12, height: 0.9, offset: [0, 0, 0]}
attitude: {roll: 0, pitch: 0, yaw: 0}
rings:
  - {tilt: -25, views: 1}
knock: 0
encoder_sigma: 0
lens_error: {focal_length: 0, principal_point: 0, distortion: 0}
