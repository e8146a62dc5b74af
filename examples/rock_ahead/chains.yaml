# Three ways to a target 1 m ahead. The two that swerve pass 23 and 13 cm to the left.
format: 1
start: {x: 0, y: 0, heading: 0}
chains:
  straight:
    - {delta_position: 1.0, delta_heading: 0, wheel_rate: 2}
  sharp:
    - {delta_position: 0.285, delta_heading: 50, wheel_rate: 2}
    - {delta_position: 0.570, delta_heading: -100, wheel_rate: 2}
    - {delta_position: 0.285, delta_heading: 50, wheel_rate: 2}
  smooth:
    - {delta_position: 0.262, delta_heading: 30, wheel_rate: 2}
    - {delta_position: 0.524, delta_heading: -60, wheel_rate: 2}
    - {delta_position: 0.262, delta_heading: 30, wheel_rate: 2}
