# What was taught to the arm of artemis.urdf. Every figure is assumed. Joints are in degrees, from the rover outwards.
format: 1
gripper: {opening: 0.14, finger_length: 0.07, force: 60}
acceleration: {slew: 25, shoulder: 20, elbow: 25}
poses:
  home: [0, 0, 90, 0, 90, 0]
  stowed: [150, -10, 125, 0, 65, 0]
trajectories:
  stow: [home, [150, -10, 90, 0, 90, 0], stowed]
  unstow: [stowed, [150, -10, 90, 0, 90, 0], home]
