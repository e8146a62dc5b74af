# What was taught to the arm of artemis.urdf. Every figure is assumed. Joints are in degrees, from the rover outwards.
format: 1
gripper: {opening: 0.14, finger_length: 0.07, force: 60}
acceleration: {slew: 25, shoulder: 20, elbow: 25}
poses:
  home: [0, 0, 90, 0, 90, 0]
  stowed: [150, -10, 125, 0, 65, 0]
  # In these the tool grasps the SpaceBot Cup's objects in their holders, 3 cm over the deck.
  holder_battery: [-159, 15.4, 128.1, 0, 36.5, 21]
  over_holder_battery: [-159, 6.1, 123.8, 0, 50.1, 21]
  holder_cup: [159, 11.0, 126.5, 0, 42.5, -21]
  over_holder_cup: [159, 2.8, 121.2, 0, 56.0, -21]
trajectories:
  stow: [home, [150, -10, 90, 0, 90, 0], stowed]
  unstow: [stowed, [150, -10, 90, 0, 90, 0], home]
  to_holder_battery: [home, [-159, 0, 90, 0, 90, 0], over_holder_battery, holder_battery]
  from_holder_battery: [holder_battery, over_holder_battery, [-159, 0, 90, 0, 90, 0], home]
  to_holder_cup: [home, [159, 0, 90, 0, 90, 0], over_holder_cup, holder_cup]
  from_holder_cup: [holder_cup, over_holder_cup, [159, 0, 90, 0, 90, 0], home]
